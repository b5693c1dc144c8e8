// Calls a solver of PoseLib's wheel on one instance after another, with no Python in the loop.
#include <array>
#include <chrono>
#include <cstddef>

// A solver takes up to six references, pointers and flags. The C ABI passes each of them in an integer register.
using Arguments = std::array<void *, 6>;
using Solver = int (*)(void *, void *, void *, void *, void *, void *);

// The layout of a std::vector.
struct Vector {
    void *begin;
    void *end;
    void *capacity;
};

// Returns the nanoseconds that the calls took. Some solvers append to their outputs, so the first `appended` of those
// are emptied before each call. `found` gets the last call's number of solutions.
extern "C" double call_each(Solver solver, const Arguments *instances, std::size_t count, Vector *outputs,
                            std::size_t appended, int *found) {
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t instance = 0; instance < count; ++instance) {
        for (std::size_t output = 0; output < appended; ++output) {
            outputs[output].end = outputs[output].begin;
        }
        const Arguments &words = instances[instance];
        *found = solver(words[0], words[1], words[2], words[3], words[4], words[5]);
    }
    return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
}
