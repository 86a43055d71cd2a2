// Lets the host cancel a long loop of the core.
#pragma once

namespace nvdd {

// Set once by the host. It cancels by throwing.
inline void (*interrupt_hook)() = nullptr;

inline void poll_interrupt() {
  if (interrupt_hook != nullptr) interrupt_hook();
}

}  // namespace nvdd
