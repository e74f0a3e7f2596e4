// Compiles each file as twinpix does, on the first EGL device. Around what the driver prints, it adds these lines:
//
//   FILE path             before a shader
//   STAT text             the driver's statistics
//   UNIFORM name count    each plain uniform, in the order in which the driver stores them
//   STORAGE binding       each storage block, in the order of the driver's descriptors
//   BLOCK binding         each uniform block, likewise
//   FAIL log              if it does not compile
//   DONE milliseconds     if it does, with the processor time that it took
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static void give_up(const char *what, const char *why) {
  printf("%s: %s\n", what, why);
  fflush(stdout);
  _exit(2);
}

// print_statistics leaves out the other messages, in which radeonsi repeats its machine code.
static void print_statistics(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text, const void *user) {
  if (strstr(text, "Shader Stats") || strstr(text, "spills") || strstr(text, "gpr:")) printf("STAT %s\n", text);
}

static void open_context(void) {
  PFNEGLQUERYDEVICESEXTPROC query_devices = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
  EGLDeviceEXT device;
  EGLint count = 0;
  if (!query_devices || !query_devices(1, &device, &count) || count == 0) give_up("EGL", "there is no device");
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL);
  if (!eglInitialize(display, NULL, NULL)) give_up("EGL", "the driver does not load");

  const EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 3, EGL_CONTEXT_OPENGL_DEBUG, 1, EGL_NONE};
  eglBindAPI(EGL_OPENGL_API);
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
  if (!context || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) give_up("EGL", "there is no OpenGL 4.3");

  // A missing driver would leave llvmpipe, which passes every check.
  const char *renderer = (const char *)glGetString(GL_RENDERER);
  if (strstr(renderer, "llvmpipe") || strstr(renderer, "softpipe")) give_up(renderer, "this is not the vendor's driver");
  printf("%s | %s\n", renderer, glGetString(GL_VERSION));

  glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
  glDebugMessageCallback(print_statistics, NULL);
  glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_TRUE);
}

static char *read_text(const char *path) {
  FILE *file = fopen(path, "r");
  char *text = NULL;
  size_t capacity = 0;
  if (!file || getdelim(&text, &capacity, '\0', file) < 0) give_up(path, "cannot be read");
  fclose(file);
  return text;
}

static GLint count_of(GLuint program, GLenum kind) {
  GLint count;
  glGetProgramInterfaceiv(program, kind, GL_ACTIVE_RESOURCES, &count);
  return count;
}

static GLint property(GLuint program, GLenum kind, GLint index, GLenum which) {
  GLint value;
  glGetProgramResourceiv(program, kind, index, 1, &which, 1, NULL, &value);
  return value;
}

static void print_interface(GLuint program) {
  for (GLint i = 0; i < count_of(program, GL_UNIFORM); i++) {
    if (property(program, GL_UNIFORM, i, GL_BLOCK_INDEX) >= 0) continue;
    char name[256];
    glGetProgramResourceName(program, GL_UNIFORM, i, sizeof name, NULL, name);
    printf("UNIFORM %s %d\n", name, property(program, GL_UNIFORM, i, GL_ARRAY_SIZE));
  }
  for (GLint i = 0; i < count_of(program, GL_SHADER_STORAGE_BLOCK); i++) {
    printf("STORAGE %d\n", property(program, GL_SHADER_STORAGE_BLOCK, i, GL_BUFFER_BINDING));
  }
  for (GLint i = 0; i < count_of(program, GL_UNIFORM_BLOCK); i++) {
    printf("BLOCK %d\n", property(program, GL_UNIFORM_BLOCK, i, GL_BUFFER_BINDING));
  }
}

// compile returns whether the shader compiled.
static int compile(const char *path) {
  printf("FILE %s\n", path);
  clock_t start = clock();
  char *text = read_text(path);
  GLuint program = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, (const char **)&text);
  free(text);

  GLint linked;
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  if (!linked) {
    char log[2048];
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    printf("FAIL %s\n", log);
    return 0;
  }
  // A driver may put off its compiler until the first dispatch.
  glUseProgram(program);
  glDispatchCompute(1, 1, 1);
  print_interface(program);
  printf("DONE %ld\n", (clock() - start) * 1000 / CLOCKS_PER_SEC);
  glUseProgram(0);
  glDeleteProgram(program);
  return 1;
}

int main(int count, char **paths) {
  // The drivers print to stderr piece by piece. Through one buffered stream, that is quick and stays in order.
  stderr = stdout;
  open_context();
  int failures = 0;
  for (int i = 1; i < count; i++) {
    failures += !compile(paths[i]);
    fflush(stdout);
  }
  // An orderly exit would wait for work that the device never does.
  _exit(failures > 0);
}
