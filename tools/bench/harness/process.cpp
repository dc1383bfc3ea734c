#include "harness/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <future>

static pid_t start(Command command, int input = STDIN_FILENO) {
    std::vector<char *> arguments;
    for (std::string &word : command)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (input != STDIN_FILENO)
        posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    pid_t child;
    const int error =
        posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    expect(!error, command[0] + " starts");
    return child;
}

static int status_of(pid_t child) {
    int status = 0;
    expect(waitpid(child, &status, 0) == child, "a child can be waited for");
    return status;
}

void run(const Command &command) {
    expect(status_of(start(command)) == 0, command[0] + " succeeds");
}

void run_until_killed(const Command &command) {
    const int status = status_of(start(command));
    expect(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL, command[0] + " is killed");
}

/* The kernel's own high-water mark counts mapped pages of files too, so it would not do. */
static double anonymous_bytes(pid_t process) {
    std::ifstream status("/proc/" + std::to_string(process) + "/status");
    const std::string field = "RssAnon:";
    for (std::string line; std::getline(status, line);)
        if (line.compare(0, field.size(), field) == 0)
            return 1024 * std::stod(line.substr(field.size()));
    return 0;
}

/* Stops early if the reader has gone, which then shows in its exit status. */
static void feed(int fd, const Input &input) {
    FILE *const pipe = fdopen(fd, "w");
    expect(pipe, "a pipe opens");
    for (std::string piece; input && !(piece = input()).empty();)
        if (fwrite(piece.data(), 1, piece.size(), pipe) != piece.size())
            break;
    fclose(pipe);
}

Usage run_watched(const Command &command, const Input &input) {
    int ends[2];
    expect(pipe2(ends, O_CLOEXEC) == 0, "a pipe opens");
    Usage usage{};
    usage.seconds = wall_seconds([&] {
        const pid_t child = start(command, ends[0]);
        close(ends[0]);
        auto status = std::async(std::launch::async, [&] {
            feed(ends[1], input);
            return status_of(child);
        });
        while (status.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready)
            usage.peak_bytes = std::max(usage.peak_bytes, anonymous_bytes(child));
        expect(status.get() == 0, command[0] + " succeeds");
    });
    return usage;
}
