// tests/bench/balls.tk on llvmpipe, with four samples a pixel and light for each pixel. It prints
// the seconds that the 60 frames took, and the share of the last one that is sky.
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>

#include <GL/glext.h>
#include <cglm/cglm.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { WIDTH = 1280, HEIGHT = 720, FRAMES = 60, SIDE = 10, SEGMENTS = 32, RINGS = SEGMENTS / 2 };
enum { BALL_POINTS = (RINGS + 1) * SEGMENTS, BALL_CORNERS = 6 * SEGMENTS * (RINGS - 1) };

static void add_shader(GLuint program, GLenum stage, const char *text) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void use_lighting(void) {
    GLuint program = glCreateProgram();
    add_shader(program, GL_VERTEX_SHADER,
               "varying vec3 normal; varying vec4 paint;"
               "void main() { normal = gl_Normal; paint = gl_Color; gl_Position = ftransform(); }");
    add_shader(
        program, GL_FRAGMENT_SHADER,
        "varying vec3 normal; varying vec4 paint;"
        "void main() { float lit = max(dot(normalize(normal), normalize(vec3(1, 2, 1))), 0.0);"
        "gl_FragColor = vec4(pow(paint.rgb * (0.25 + 0.75 * lit), vec3(1.0 / 2.2)), 1); }");
    glLinkProgram(program);
    glUseProgram(program);
}

static GLuint multisampled_target(void) {
    const GLenum formats[][2] = {{GL_RGBA8, GL_COLOR_ATTACHMENT0},
                                 {GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT}};
    GLuint target;
    glGenFramebuffers(1, &target);
    glBindFramebuffer(GL_FRAMEBUFFER, target);
    for (int at = 0; at < 2; at++) {
        GLuint buffer;
        glGenRenderbuffers(1, &buffer);
        glBindRenderbuffer(GL_RENDERBUFFER, buffer);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, formats[at][0], WIDTH, HEIGHT);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, formats[at][1], GL_RENDERBUFFER, buffer);
    }
    return target;
}

static void load_ball(void) {
    vec3 points[BALL_POINTS];
    GLushort corners[BALL_CORNERS];
    GLushort *corner = corners;
    for (int at = 0; at < BALL_POINTS; at++) {
        int ring = at / SEGMENTS;
        int beside = ring * SEGMENTS + (at + 1) % SEGMENTS;
        float down = GLM_PIf * (float)ring / RINGS;
        float round = 2 * GLM_PIf * (float)(at % SEGMENTS) / SEGMENTS;
        glm_vec3_copy((vec3){sinf(down) * sinf(round), cosf(down), sinf(down) * cosf(round)},
                      points[at]);
        const int quad[] = {at, at + SEGMENTS, beside + SEGMENTS, at, beside + SEGMENTS, beside};
        for (int part = ring == RINGS - 1 ? 3 : 0; ring < RINGS && part < (ring == 0 ? 3 : 6);
             part++) {
            *corner++ = (GLushort)quad[part];
        }
    }
    GLuint buffers[2];
    glGenBuffers(2, buffers);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, sizeof points, points, GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof corners, corners, GL_STATIC_DRAW);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_NORMAL_ARRAY);
    glVertexPointer(3, GL_FLOAT, 0, NULL);
    glNormalPointer(GL_FLOAT, 0, NULL);
}

static void draw_scene(float time) {
    mat4 lens;
    mat4 view;
    glm_perspective(glm_rad(40), (float)WIDTH / HEIGHT, 1, 200, lens);
    glm_lookat((vec3){2.4F * SIDE * sinf(time / 2), 1.6F * SIDE, 2.4F * SIDE * cosf(time / 2)},
               GLM_VEC3_ZERO, GLM_YUP, view);
    glm_mat4_mul(lens, view, view);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (int ball = 0; ball < SIDE * SIDE; ball++) {
        int row = ball / SIDE;
        glLoadMatrixf(view[0]);
        glTranslatef(2.5F * ((float)(ball % SIDE) - 4.5F), 2 + sinf((float)ball + 2 * time),
                     2.5F * ((float)row - 4.5F));
        glColor3f(0.8F, (float)ball / (SIDE * SIDE), 0.03F);
        glDrawElements(GL_TRIANGLES, BALL_CORNERS, GL_UNSIGNED_SHORT, NULL);
    }
    glLoadMatrixf(view[0]);
    glColor3f(0.3F, 0.3F, 0.3F);
    glNormal3f(0, 1, 0);
    glRotatef(-90, 1, 0, 0);
    glRectf(-1.5F * SIDE, -1.5F * SIDE, 1.5F * SIDE, 1.5F * SIDE);
}

static double seconds_now(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(void) {
    unsigned char(*pixels)[4] = calloc((size_t)WIDTH * HEIGHT, 4);
    OSMesaContext context = OSMesaCreateContext(OSMESA_RGBA, NULL);
    if (!pixels || !OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, WIDTH, HEIGHT)) {
        return EXIT_FAILURE;
    }
    GLuint target = multisampled_target();
    use_lighting();
    load_ball();
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glClearColor(0, 0, 1, 1);
    double began = 0;
    // The frame before the first compiles the shaders, and is not timed.
    for (int frame = -1; frame < FRAMES; frame++) {
        began = frame == 0 ? seconds_now() : began;
        glBindFramebuffer(GL_FRAMEBUFFER, target);
        draw_scene((float)frame / 30);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT,
                          GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glFinish();
    }
    double took = seconds_now() - began;
    int sky = 0;
    for (int at = 0; at < WIDTH * HEIGHT; at++) {
        sky += pixels[at][0] == 0 && pixels[at][1] == 0 && pixels[at][2] == 255;
    }
    printf("%f %f\n", took, (double)sky / (WIDTH * HEIGHT));
    OSMesaDestroyContext(context);
    free(pixels);
    return EXIT_SUCCESS;
}
