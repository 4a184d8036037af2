#pragma once

/// How the command answers Ctrl-C, SIGTERM and failed writes.
namespace svip::cli {

inline constexpr int exit_interrupted = 130;

/// From here on a stop signal ends the process at once: there is nothing to save yet.
void catch_signals();

/// From here on a stop signal is only noted, and cuts short any wait on a pipe.
void defer_stop_signals();
bool stop_requested();

/// Ends the process, silently as is the custom, if a write has met a pipe with no reader.
void deliver_broken_pipe();

}  // namespace svip::cli
