"""Trains through a solver with PyTorch: learns where two beacons stand from the positions that they should give."""

from typing import Any

import elimgen
import numpy as np
import torch


class Solve(torch.autograd.Function):
    """One result of every solution of a batch, as a differentiable function of the parameters.

    Each parameter has a first axis of instances. The value is `Batch.stacked`'s, with NaN past the solutions of
    an instance. No gradient flows through those, nor through a singular solution.
    """

    @staticmethod
    def forward(ctx: Any, solver: elimgen.Solver, result: str, *params: torch.Tensor) -> torch.Tensor:
        ctx.save_for_backward(*params)
        ctx.solver, ctx.result = solver, result
        ctx.batch = solver.solve_batch(*(param.numpy(force=True) for param in params))
        return params[0].new_tensor(getattr(ctx.batch.stacked, result))

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        arrays = (param.numpy(force=True) for param in ctx.saved_tensors)
        blocks = ctx.solver.jacobian_batch(ctx.batch, *arrays)[ctx.result].values()
        rows = gradient.nan_to_num().flatten(1).unsqueeze(1)
        return (
            None,
            None,
            *(
                (rows @ rows.new_tensor(np.nan_to_num(block)).reshape(len(rows), rows.shape[2], -1)).reshape(
                    param.shape
                )
                for param, block in zip(ctx.saved_tensors, blocks, strict=True)
            ),
        )


def main() -> None:
    solver = elimgen.Solver("""
        params   beacons[2,2], ranges[2]
        unknowns p[2]
        eq sumsq(p - beacons[i,:]') = ranges[i]^2 for i in 0..2
    """)
    torch.manual_seed(0)
    truth = torch.tensor([[0.0, 0.0], [4.0, 0.5]], dtype=torch.float64)
    positions = 2 + 2 * torch.rand(64, 2, dtype=torch.float64)
    ranges = torch.cdist(positions, truth)

    def locate(beacons: torch.Tensor, ranges: torch.Tensor) -> torch.Tensor:
        """The upper of the two points where the circles meet."""
        both: torch.Tensor = Solve.apply(solver, "p", beacons.expand(len(ranges), 2, 2), ranges)
        return both[torch.arange(len(both)), both[:, :, 1].argmax(1)]

    beacons = (truth + 0.2 * torch.randn_like(truth)).requires_grad_()
    assert torch.autograd.gradcheck(locate, (beacons, ranges[:4].clone().requires_grad_()))
    optimiser = torch.optim.Adam([beacons], lr=0.02)
    for _ in range(1000):
        optimiser.zero_grad()
        (locate(beacons, ranges) - positions).nan_to_num().square().mean().backward()
        optimiser.step()
    print(f"the beacons are off by {(beacons - truth).abs().max():.0e}")


if __name__ == "__main__":
    main()
