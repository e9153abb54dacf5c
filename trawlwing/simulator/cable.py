"""A chain of lumped masses on elastic wires, with both ends carried, stepped by linearly implicit Euler.

Wire is so stiff that an explicit step would have to last milliseconds. Here each wire's stretch, its
tension's resistance to turning, and the drag are all taken at the end of the step, which makes one
banded, positive definite system and allows steps of seconds.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpbsv

from trawlwing.errors import InputError

Array = NDArray[np.float64]

_SLACK_PASSES = 4
_WILDEST_M_S = 1e4


class Wires(NamedTuple):
    """A value for each wire."""

    stiffness_n: Array
    weight_n_per_m: Array
    mass_kg_per_m: Array
    added_kg_per_m: Array  # the water that it moves when it moves sideways
    cross_drag: Array  # newtons per metre at 1 m/s
    skin_drag: Array


class Chain:
    """Axes are north, east and down. Wire i joins nodes i and i + 1. The owner may change a public array at will."""

    def __init__(self, nodes: int) -> None:
        self.position_m, self.velocity_m_s = np.zeros((nodes, 3)), np.zeros((nodes, 3))
        self.tension_n = np.zeros(nodes - 1)
        self.gap_m = np.zeros((nodes - 1, 3))  # the part of the way from node to node that is not wire
        # Bodies at the nodes: their force now, and how it and their inertia resist a change of velocity in the step.
        self.load_n, self.load_kg = np.zeros((nodes, 3)), np.zeros((nodes, 3))
        self._half_load, self._along = np.zeros((2, nodes - 1, 3))
        self._change = np.zeros((nodes, 3))
        self._blocks = np.zeros((2 * (nodes - 2), 9))  # those on the diagonal, then those under it, then zeros
        self._own, self._under = self._blocks[: nodes - 2], self._blocks[nodes - 2 : -1]

    def fit(self, wires: Wires, rest_length_m: Array) -> None:
        """Before the first step, and whenever a wire changes."""
        self._rest_m, self._spring = rest_length_m, wires.stiffness_n / rest_length_m
        self._halves = [per_metre * rest_length_m / 2 for per_metre in wires[1:]]
        self._all_taut = False

    def pull_n(self, end: int) -> list[float]:
        """The force on the first node (0) or the last (-1)."""
        tension = self.tension_n.item(end) * (1 if end == 0 else -1)
        pairs = zip(self._half_load[end].tolist(), self._along[end].tolist(), strict=True)
        return [load + along * tension for load, along in pairs]

    def step(self, dt: float, water_m_s: Array) -> None:
        """The first and last velocity are those that the ends have in this step. `water_m_s` is given at the nodes."""
        position, velocity = self.position_m, self.velocity_m_s
        span = position[1:] - position[:-1] - self.gap_m
        length = np.sqrt(np.vecdot(span, span)) + 1e-9
        along = self._along = span / length[:, None]
        outer = (along[:, :, None] * along[:, None, :]).reshape(-1, 9)
        inertia = self._load_wires(dt, outer, water_m_s - velocity)
        load = self.load_n[1:-1] + self._half_load[1:] + self._half_load[:-1]

        opening = (velocity[1:] - velocity[:-1]) * dt
        lengthening = np.vecdot(along, opening)
        stretch = length - self._rest_m + lengthening
        turning, spring = self.tension_n / length, self._spring
        if not self._all_taut:
            spring = spring * ((self.tension_n > 0) | (stretch > -0.01 * self._rest_m))
        for _ in range(_SLACK_PASSES):
            tension = spring * stretch
            pull = along * (tension - turning * lengthening)[:, None] + opening * turning[:, None]
            coupling = outer * ((spring - turning) * (dt * dt))[:, None]
            coupling[:, ::4] += (turning * (dt * dt))[:, None]
            moved = self._solve(coupling, inertia, (load + pull[1:] - pull[:-1]) * dt) * dt
            tension += spring * np.vecdot(along, moved[1:] - moved[:-1])
            least_n = min(tension.tolist())
            if least_n >= 0:
                break
            spring, tension = spring * (tension > 0), np.maximum(tension, 0)  # wire cannot push
        self.tension_n, self._all_taut = tension, least_n > 0
        velocity += self._change
        position += velocity * dt

    def _load_wires(self, dt: float, outer: Array, flow: Array) -> Array:
        """Finds half of each wire's weight and drag, and gives half of its inertia with the damping of that drag."""
        weight_n, mass_kg, added_kg, cross_drag, skin_drag = self._halves
        flow = 0.5 * (flow[1:] + flow[:-1])
        lengthwise = np.vecdot(flow, self._along)
        parallel = self._along * lengthwise[:, None]
        across = flow - parallel
        cross = cross_drag * np.sqrt(np.vecdot(across, across))
        skin = skin_drag * np.abs(lengthwise)
        self._half_load = across * cross[:, None] + parallel * skin[:, None]
        self._half_load[:, 2] += weight_n
        across_kg = added_kg + (2 * dt) * cross
        inertia: Array = outer * -across_kg[:, None]
        inertia[:, ::4] += (mass_kg + across_kg + (2 * dt) * skin)[:, None]
        return inertia

    def _solve(self, coupling: Array, inertia: Array, impulse: Array) -> Array:
        """The change of velocity at every node, which is nil at the ends."""
        both = coupling + inertia
        np.add(both[1:], both[:-1], out=self._own)
        self._own[:, ::4] += self.load_kg[1:-1]
        np.negative(coupling[1:-1], out=self._under)
        band = self._blocks.take(_band_order(len(impulse))).T
        _, solution, failed = dpbsv(band, impulse.reshape(-1, 1), lower=1, overwrite_ab=1)
        if failed or not np.vdot(solution, solution) < _WILDEST_M_S**2:
            raise InputError(
                "the simulated gear thrashes beyond what its model can follow. "
                "Check the rig's weights and areas against each other, and the depth of water."
            )
        self._change[1:-1] = solution.reshape(-1, 3)
        return self._change


@cache
def _band_order(free: int) -> NDArray[np.intp]:
    """Where each entry of LAPACK's lower band lies among the 3 x 3 blocks."""
    column, below = np.indices((3 * free, 6))
    node, axis = divmod(column, 3)
    nodes_below, row = divmod(axis + below, 3)
    return np.where(nodes_below < 2, (node + nodes_below * free) * 9 + row * 3 + axis, 18 * free - 1)
