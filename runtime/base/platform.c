#define _GNU_SOURCE // F_OFD_SETLK, O_TMPFILE, sched_getaffinity
#include "runtime/base/platform.h"

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

#ifndef F_OFD_SETLK
#define F_OFD_SETLK F_SETLK
#define F_OFD_GETLK F_GETLK
#endif

int platform_core_count(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (int)online : 1;
}

uint64_t platform_address_space(void) {
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    if (file) {
        pages[fread(pages, 1, sizeof pages - 1, file)] = '\0';
        fclose(file);
    }
    return strtoull(pages, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
}

const char *platform_browser(void) {
#ifdef __APPLE__
    return "open";
#else
    return getenv("DISPLAY") || getenv("WAYLAND_DISPLAY") ? "xdg-open" : NULL;
#endif
}

bool platform_entropy(void *bytes, size_t size) {
    return getentropy(bytes, size) == 0;
}

bool platform_socket_pair(int ends[2]) {
#ifdef SOCK_CLOEXEC
    return !socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
#else
    return !socketpair(AF_UNIX, SOCK_STREAM, 0, ends) && !fcntl(ends[0], F_SETFD, FD_CLOEXEC) &&
           !fcntl(ends[1], F_SETFD, FD_CLOEXEC);
#endif
}

FileStamp platform_file_stamp(const char *path) {
    struct stat file = {0};
    stat(path, &file);
    return (FileStamp){.inode = (int64_t)file.st_ino,
                       .size = file.st_size,
                       .modified = {file.st_mtim.tv_sec, file.st_mtim.tv_nsec},
                       .changed = {file.st_ctim.tv_sec, file.st_ctim.tv_nsec}};
}

int platform_create_nameless(char *path, size_t path_room) {
#ifdef O_TMPFILE
    int descriptor = open(path, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return -1;
    }
    // In a container, /proc may be missing or may number the processes differently.
    snprintf(path, path_room, "/proc/%ld/fd/%d", (long)getpid(), descriptor);
    struct stat opened, named;
    if (!fstat(descriptor, &opened) && !stat(path, &named) && opened.st_dev == named.st_dev &&
        opened.st_ino == named.st_ino) {
        return descriptor;
    }
    close(descriptor);
#else
    (void)path, (void)path_room;
#endif
    return -1;
}

bool platform_link_nameless(int descriptor, const char *path) {
    char source[32];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

// Returns the type of the lock that F_OFD_GETLK finds in the way, or F_UNLCK.
static int request_lock(int descriptor, int request, short type, ByteRange range) {
    struct flock lock = {.l_type = type,
                         .l_whence = SEEK_SET,
                         .l_start = (off_t)range.first,
                         .l_len = (off_t)(range.end - range.first)};
    return lock.l_len > 0 && !fcntl(descriptor, request, &lock) ? lock.l_type : F_UNLCK;
}

void platform_lock_shared(int descriptor, ByteRange range) {
    request_lock(descriptor, F_OFD_SETLK, F_RDLCK, range);
}

void platform_unlock(int descriptor, ByteRange range) {
    request_lock(descriptor, F_OFD_SETLK, F_UNLCK, range);
}

bool platform_is_locked_by_other(int descriptor, ByteRange range) {
    return request_lock(descriptor, F_OFD_GETLK, F_WRLCK, range) != F_UNLCK;
}
