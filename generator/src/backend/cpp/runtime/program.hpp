#pragma once

#include "numbers.hpp"

// ==== Straight-line programs as tables, which the rare routes run and which cost no time to compile ====

namespace elimgen::ELIMGEN_DETAIL {

/// Sets the register `target` to a function of the registers `a`, `b` and `c`. `evaluate` lists the opcodes.
struct Step {
    std::uint16_t opcode, target, a, b, c;
};

/// Its registers start as 0, 1, the constants, the known values at the `positions`, and the inputs.
template <size_t Constants, size_t Known, size_t Inputs, size_t Steps, size_t Outputs, size_t Registers>
struct Program {
    std::array<Wide, Constants> constants;
    std::array<std::uint32_t, Known> positions;
    std::array<Step, Steps> steps;
    std::array<std::uint16_t, Outputs> outputs;
};

inline constexpr std::array<std::array<double, 2>, 3> signs{{{1, 1}, {-1, 1}, {1, -1}}};

template <class T> ELIMGEN_INLINE T evaluate(unsigned opcode, const T &a, const T &b, const T &c) {
    if constexpr (std::is_same_v<T, double>) { // Two products cost less than a mispredicted branch.
        if (opcode < 3) return a * signs[opcode][0] * b + c * signs[opcode][1];
    } else if (opcode < 3) {
        const T product = a * b;
        return opcode == 0 ? product + c : opcode == 1 ? c - product : product - c;
    }
    // Only parameters and results go through the other functions, and both are real.
    if constexpr (std::is_same_v<T, Scalar<T>> || is_pack<T>) {
        if (opcode == 4) return sqrt(a);
        if (opcode == 5) return sign(a);
        if (opcode == 6) return sin(a);
        if (opcode == 7) return cos(a);
        if (opcode == 8) return atan2(a, b);
        if (opcode == 9) return floor(a);
    }
    return recip(a);
}

template <class T> ELIMGEN_NOINLINE void execute(const Step *steps, size_t count, T *registers) {
    for (size_t i = 0; i < count; ++i) {
        const Step step = steps[i];
        registers[step.target] = evaluate(step.opcode, registers[step.a], registers[step.b], registers[step.c]);
    }
}

template <size_t Constants, size_t Known, size_t Inputs, size_t Steps, size_t Outputs, size_t Registers, class K,
          class T>
ELIMGEN_NOINLINE void interpret(const Program<Constants, Known, Inputs, Steps, Outputs, Registers> &program,
                                const K *known, const T *inputs, T *out) {
    std::array<T, Registers> registers;
    T *next = registers.data();
    assign(*next++, 0.0);
    assign(*next++, 1.0);
    for (const Wide &constant : program.constants) assign(*next++, constant);
    for (const size_t position : program.positions) assign(*next++, known[position]);
    std::copy_n(inputs, Inputs, next);
    execute(program.steps.data(), Steps, registers.data());
    for (const size_t output : program.outputs) *out++ = registers[output];
}

/// Whether a program runs as straight-line code, where it has some, on numbers of type `T`.
template <class T>
inline constexpr bool is_compiled = std::is_same_v<T, double> || is_pack<T> || std::is_same_v<T, Complex<Pack>>;

/// The parts of a solver that come several times, as types.
template <class... Parts> struct Each {
    template <class F> static void visit([[maybe_unused]] F function) { (function(Parts{}), ...); }
};

} // namespace elimgen::ELIMGEN_DETAIL
