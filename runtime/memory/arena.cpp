#include "runtime/memory/arena.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace tokenwarp {
namespace {

constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

} // namespace

arena::arena(std::size_t words)
    : bytes_(words * sizeof(word) + 2 * huge_page_bytes),
      mapping_(
          mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
  if (mapping_ == MAP_FAILED)
    throw std::bad_alloc();
  const std::size_t to_boundary = -reinterpret_cast<std::uintptr_t>(mapping_) % huge_page_bytes;
  words_ = static_cast<word*>(mapping_) + to_boundary / sizeof(word);
}

arena::~arena() {
  munmap(mapping_, bytes_);
}

void arena::use_huge_pages() {
  // Only advice: where the system refuses, the run is a little slower.
  madvise(mapping_, bytes_, MADV_HUGEPAGE);
}

} // namespace tokenwarp
