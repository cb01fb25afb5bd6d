/// libzmq is not instrumented: the thread sanitizer sees its calls to libc, but not the atomics that order
/// them. The same goes for libsodium, which decrypts in its buffers.
// NOLINTNEXTLINE(readability-identifier-naming): the sanitizer looks for this name
extern "C" [[gnu::visibility("default")]] const char* __tsan_default_suppressions() {
  return "called_from_lib:libzmq.so.5\ncalled_from_lib:libsodium.so.23\n";
}
