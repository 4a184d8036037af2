#include "support/thread_room.hpp"

#include <pthread.h>

#include <cctype>
#include <cstdlib>
#include <mutex>
#include <sstream>
#include <string_view>
#include <vector>

namespace svip::detail {

std::size_t thread_stack_bytes() {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* text = std::getenv(name);
    std::size_t size = 0;
    char unit = 'k';
    if (text != nullptr) std::istringstream(text) >> size >> unit;
    const std::size_t power = std::string_view("bkmg").find(static_cast<char>(std::tolower(unit)));
    if (size > 0 && power != std::string_view::npos) return size << (10 * power);
  }
  pthread_attr_t defaults;
  std::size_t size = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &size);
  pthread_attr_destroy(&defaults);
  return size;
}

int creatable_threads(int wanted) {
  std::vector<pthread_t> threads(wanted);
  const std::size_t stack_bytes = thread_stack_bytes();
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  const auto pass = [](void* gate) -> void* {
    const std::lock_guard lock(*static_cast<std::mutex*>(gate));
    return nullptr;
  };
  std::mutex gate;
  gate.lock();
  int count = 0;
  while (count < wanted && pthread_create(&threads[count], &attributes, pass, &gate) == 0) ++count;
  gate.unlock();
  for (int k = 0; k < count; ++k) pthread_join(threads[k], nullptr);
  pthread_attr_destroy(&attributes);
  return count;
}

}  // namespace svip::detail
