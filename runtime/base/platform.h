// The calls that differ between operating systems. The rest of the source keeps to POSIX.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Counts the cores that the process may use. A batch system may allow fewer than the machine has.
int platform_core_count(void);
// The size of the process's address space in bytes, or 0 where the system does not say.
uint64_t platform_address_space(void);
// The program that opens an address in the user's browser, or NULL if there is no desktop.
const char *platform_browser(void);
// Fills up to 256 bytes that nobody can predict. On failure it returns false and sets errno.
bool platform_entropy(void *bytes, size_t size);
// Opens two connected sockets that are closed on exec. On failure it returns false and sets errno.
bool platform_socket_pair(int ends[2]);

// Facts about a file that change whenever it is written or replaced. All are 0 for a missing file.
typedef struct {
    int64_t inode, size, modified[2], changed[2]; // times are seconds and nanoseconds
} FileStamp;

FileStamp platform_file_stamp(const char *path);

// Creates a file with no name in the folder that `path` names, and overwrites `path` with one by
// which other programs can open it. Returns its descriptor, or -1 where there are no such files.
int platform_create_nameless(char *path, size_t path_room);
// Gives such a file a name that is not yet taken. On failure it returns false and sets errno.
bool platform_link_nameless(int descriptor, const char *path);

// Shared locks on ranges of bytes, which work on folders too. Where the system allows, a lock
// belongs to one opening of the file, so that two worlds in one process see each other's.
typedef struct {
    int64_t first, end;
} ByteRange;

void platform_lock_shared(int descriptor, ByteRange range);
void platform_unlock(int descriptor, ByteRange range);
// False also where the file system has no locks.
bool platform_is_locked_by_other(int descriptor, ByteRange range);
