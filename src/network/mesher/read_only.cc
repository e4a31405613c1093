#include "read_only.h"

#include <dlfcn.h>
#include <fcntl.h>

#include <cstdio>
#include <cstring>

namespace fissura::detail {
namespace {

bool is_read_only = false;

const char* harmless(const char* path, bool writes) {
  return is_read_only && writes ? "/dev/null" : path;
}

} // namespace

ReadOnly::ReadOnly() {
  is_read_only = true;
}

ReadOnly::~ReadOnly() {
  is_read_only = false;
}

// Under the names of the C library's functions, these take the calls of Gmsh and its libraries.
std::FILE* open_stream(const char* path, const char* mode) __asm__("fopen");
std::FILE* open_stream64(const char* path, const char* mode) __asm__("fopen64");
int open_file(const char* path, int flags, mode_t mode) __asm__("open");
int open_file64(const char* path, int flags, mode_t mode) __asm__("open64");

std::FILE* open_stream(const char* path, const char* mode) {
  static const auto next = reinterpret_cast<decltype(&open_stream)>(dlsym(RTLD_NEXT, "fopen64"));
  return next(harmless(path, std::strpbrk(mode, "wa+") != nullptr), mode);
}

std::FILE* open_stream64(const char* path, const char* mode) {
  return open_stream(path, mode);
}

int open_file(const char* path, int flags, mode_t mode) {
  return openat(AT_FDCWD, harmless(path, (flags & O_ACCMODE) != O_RDONLY), flags, mode);
}

int open_file64(const char* path, int flags, mode_t mode) {
  return open_file(path, flags, mode);
}

} // namespace fissura::detail
