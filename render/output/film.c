// A few painters each take a whole frame from the queue, draw it, encode it and hand it to the
// outlet. Threads beyond the painters help them with bands.
#include "render/output/film.h"

#include "render/output/outlet.h"
#include "render/png_file.h"
#include "render/renderer.h"
#include "runtime/base/thread_pool.h"
#include "runtime/base/tick.h"

enum {
    MAX_PAINTERS = 6,
    PIXELS_IN_HAND = 3 * 1920 * 1080, // over all painters, which bounds the memory
    QUEUE_ROOM = MAX_PAINTERS + 1,
};

typedef struct {
    const void *block; // retained: a Frame, or a PNG file's bytes
    size_t png_size;   // 0 for a Frame
    int64_t number, turn;
    bool alpha;
} Order;

typedef struct {
    Film *film;
    pthread_t thread;
    Heap heap;
    RenderOptions options;
    Renderer *renderer;
    Buffer png;
    bool png_is_drawn; // it holds what the renderer shows
    Image decoded;
    Order order;
    Picture picture;
} Painter;

struct Film {
    FilmOptions options;
    Heap outlet_heap; // used by whoever is delivering
    Outlet *outlet;
    bool alpha; // of the first frame
    int64_t added;
    int painter_count;
    Painter painters[MAX_PAINTERS];

    pthread_mutex_t lock; // guards the rest
    pthread_cond_t changed;
    Order queue[QUEUE_ROOM];
    int64_t queued, taken, delivered;
    bool delivering, ended, stopped;
    Error error; // why it stopped
};

static void draw_order(Painter *painter) {
    const Frame *frame = painter->order.block;
    if (!painter->renderer || painter->options.alpha != painter->order.alpha) {
        heap_free(&painter->heap, painter->renderer);
        painter->options.alpha = painter->order.alpha;
        painter->renderer = renderer_open(&painter->heap, &painter->options);
    }
    bool encoded = painter->png_is_drawn && renderer_shows(painter->renderer, frame);
    const Image *image = renderer_draw(&painter->heap, painter->renderer, frame);
    if (!painter->film->outlet->takes_png) {
        painter->picture.image = image;
        return;
    }
    if (!encoded) {
        png_encode(&painter->heap, image, &painter->png);
    }
    painter->png_is_drawn = true;
    painter->picture.png = &painter->png;
}

static void unpack_order(Painter *painter) {
    const Order *order = &painter->order;
    if (painter->film->outlet->takes_png) {
        painter->png_is_drawn = false;
        painter->png.count = 0;
        buffer_append(&painter->heap, &painter->png, order->block, order->png_size);
        painter->picture.png = &painter->png;
        return;
    }
    Image *image = &painter->decoded;
    *image = (Image){painter->options.width, painter->options.height, order->alpha ? 4 : 3,
                     image->pixels};
    image->pixels = heap_resize(&painter->heap, image->pixels, image_size(image), 1);
    png_decode(&painter->heap, order->block, order->png_size, image);
    painter->picture.image = image;
}

static void make_picture(void *context) {
    Painter *painter = context;
    painter->picture = (Picture){.number = painter->order.number};
    (painter->order.png_size ? unpack_order : draw_order)(painter);
}

static void put_picture(void *context) {
    Painter *painter = context;
    Film *film = painter->film;
    film->outlet->put(&film->outlet_heap, film->outlet, &painter->picture);
}

// These three are called with the lock held.

static void stop(Film *film, const Error *error) {
    if (!film->stopped) {
        film->stopped = true;
        film->error = *error;
    }
}

static void deliver(Painter *painter) {
    Film *film = painter->film;
    while (!film->stopped && (film->delivering || (!film->outlet->any_order &&
                                                   film->delivered != painter->order.turn))) {
        pthread_cond_wait(&film->changed, &film->lock);
    }
    if (film->stopped) {
        return;
    }
    film->delivering = true;
    pthread_mutex_unlock(&film->lock);
    bool put = heap_try(&film->outlet_heap, put_picture, painter);
    pthread_mutex_lock(&film->lock);
    film->delivering = false;
    film->delivered++;
    if (!put) {
        stop(film, &film->outlet_heap.error);
    }
}

static void fill_order(Painter *painter) {
    Film *film = painter->film;
    painter->order = film->queue[film->taken++ % QUEUE_ROOM];
    pthread_cond_broadcast(&film->changed);
    pthread_mutex_unlock(&film->lock);
    bool made = heap_try(&painter->heap, make_picture, painter);
    block_release(painter->order.block);
    pthread_mutex_lock(&film->lock);
    if (made) {
        deliver(painter);
    } else {
        stop(film, &painter->heap.error);
    }
    pthread_cond_broadcast(&film->changed);
}

static void *paint(void *context) {
    Painter *painter = context;
    Film *film = painter->film;
    pthread_mutex_lock(&film->lock);
    while (!film->stopped && !(film->ended && film->taken == film->queued)) {
        if (film->taken < film->queued) {
            fill_order(painter);
        } else {
            pthread_cond_wait(&film->changed, &film->lock);
        }
    }
    pthread_mutex_unlock(&film->lock);
    return NULL;
}

static void dismiss_painters(Film *film, bool at_once) {
    pthread_mutex_lock(&film->lock);
    film->ended = true;
    film->stopped |= at_once;
    pthread_cond_broadcast(&film->changed);
    pthread_mutex_unlock(&film->lock);
    for (; film->painter_count; film->painter_count--) {
        Painter *painter = &film->painters[film->painter_count - 1];
        pthread_join(painter->thread, NULL);
        heap_close(&painter->heap);
    }
}

static void close_film(void *memory) {
    Film *film = memory;
    dismiss_painters(film, true);
    for (; film->taken < film->queued; film->taken++) {
        block_release(film->queue[film->taken % QUEUE_ROOM].block);
    }
    heap_close(&film->outlet_heap);
    pthread_cond_destroy(&film->changed);
    pthread_mutex_destroy(&film->lock);
}

Film *film_open(Heap *heap, const FilmOptions *options) {
    RenderOptions drawing = {.width = options->width,
                             .height = options->height,
                             .samples_per_pixel = options->samples_per_pixel,
                             .transparent = options->transparent};
    render_check_options(heap, &drawing);
    if (options->wanted_frames > MAX_FRAME_COUNT) {
        heap_fail(heap, "the film has %lld frames, which is past the limit of %d",
                  (long long)options->wanted_frames, MAX_FRAME_COUNT);
    }
    Film *film = heap_alloc_finalized(heap, sizeof *film, close_film);
    pthread_mutex_init(&film->lock, NULL);
    pthread_cond_init(&film->changed, NULL);
    film->outlet_heap = heap_open(heap->allocator);
    film->outlet_heap.failures_to = heap;
    film->options = *options;
    film->options.path = heap_format(&film->outlet_heap, "%s", options->path);
    film->outlet = outlet_open(&film->outlet_heap, &film->options);

    int threads = render_threads(options->threads);
    double affordable =
        clamp(PIXELS_IN_HAND / ((double)options->width * options->height), 1, MAX_PAINTERS);
    int painters = (int)clamp((double)options->wanted_frames, 1, lesser(threads, affordable));
    for (; film->painter_count < painters; film->painter_count++) {
        Painter *painter = &film->painters[film->painter_count];
        drawing.threads = (threads + film->painter_count) / painters;
        *painter = (Painter){.film = film, .heap = heap_open(heap->allocator), .options = drawing};
        thread_start(heap, &painter->thread, paint, painter);
    }
    return film;
}

static void place_order(Heap *heap, Film *film, Order order) {
    const Outlet *outlet = film->outlet;
    int64_t place = film->added++;
    if (outlet->wants && !outlet->wants(outlet, place)) {
        return;
    }
    if (place == 0 || outlet->any_order) {
        film->alpha = outlet->takes_alpha && (order.alpha || film->options.transparent);
    }
    order.alpha = film->alpha;
    pthread_mutex_lock(&film->lock);
    while (!film->stopped && film->queued - film->taken > film->painter_count) {
        pthread_cond_wait(&film->changed, &film->lock);
    }
    bool stopped = film->stopped;
    if (!stopped) {
        block_retain(order.block);
        order.turn = film->queued;
        film->queue[film->queued++ % QUEUE_ROOM] = order;
        pthread_cond_broadcast(&film->changed);
    }
    pthread_mutex_unlock(&film->lock);
    if (stopped) {
        heap_fail_with(heap, &film->error);
    }
}

void film_add(Heap *heap, Film *film, const Frame *frame, int64_t number) {
    place_order(heap, film,
                (Order){.block = frame, .number = number, .alpha = frame->setting.transparent});
}

void film_add_png(Heap *heap, Film *film, const void *png, size_t size, int64_t number) {
    Image header = png_header(heap, png, size);
    void *copy = heap_copy(heap, png, size, 1);
    place_order(
        heap, film,
        (Order){.block = copy, .png_size = size, .number = number, .alpha = header.channels == 4});
    heap_free(heap, copy);
}

void film_finish(Heap *heap, Film *film) {
    dismiss_painters(film, false);
    if (film->stopped) {
        heap_fail_with(heap, &film->error);
    }
    film->outlet_heap.failures_to = heap;
    if (film->outlet->finish) {
        film->outlet->finish(&film->outlet_heap, film->outlet);
    }
    heap_free(heap, film);
}
