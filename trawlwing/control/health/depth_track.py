"""A run of sonde depths that follow on from each other, with no gear model."""

from math import exp, sqrt

_FIRST_DEPTH_VAR, _FIRST_SINK_VAR = 0.5, 1.0
_STEADY_PROCESS_NOISE = 2e-4  # variance of the sink rate gained each second, in (m/s)²/s
_ROUGH_PROCESS_NOISE = 0.05  # and this much of the square of the unexplained rate
_ROUGHNESS_GAIN, _SHORTEST_GAP_S = 0.3, 3.0
_RATE_FADES_S = 60.0  # between depths,
_ROUGH_FADING_S_M = 30.0  # and sooner while the net is thrown about
_BRISK_FADES_S = 150.0  # a net that was being hauled a moment ago may be hauled again

# The gate: how far a depth may be from the track, and by how much more each second.
_GATE_M, _GATE_SIGMAS = 2.5, 3.0
_NEW_TRACK_M_S, _STEADY_M_S = 1.2, 0.25
_BRISK_SHARE, _ROUGH_SHARE = 0.7, 2.0


class DepthTrack:
    """A Kalman filter on depth and sink rate, which loosens while the net is being thrown about."""

    def __init__(self, t: float, depth_m: float) -> None:
        self.born_t = self.t = t
        self.first_m = self.depth_m = depth_m
        self.sink_m_s = 0.0
        self._depth_var, self._cross, self._sink_var = _FIRST_DEPTH_VAR, 0.0, _FIRST_SINK_VAR
        self._roughness_m_s = self._briskest_m_s = 0.0
        self._count = 1

    def depth_at(self, t: float) -> float:
        fades_s = _RATE_FADES_S / (1 + _ROUGH_FADING_S_M * self._roughness_m_s)
        return self.depth_m + self.sink_m_s * fades_s * (1 - exp(-(t - self.t) / fades_s))

    def sigma_at(self, t: float) -> float:
        gap_s = t - self.t
        faded_m = self.depth_m + self.sink_m_s * gap_s - self.depth_at(t)
        return sqrt(self._propagate_covariance(gap_s)[0] + faded_m**2)

    def innovation_m(self, gap_s: float, depth_m: float) -> float:
        """Positive for deeper. Anything from stopping dead to carrying on counts as none."""
        shallow_m, deep_m = sorted((self.depth_m, self.depth_m + self.sink_m_s * gap_s))
        return depth_m - min(max(depth_m, shallow_m), deep_m)

    def gate_ratio(self, t: float, depth_m: float, noise_m: float, stale_s: float = 0.0) -> float:
        """The innovation, as a share of the most that a net could do. `stale_s` is how old our depth may have been."""
        gap_s = t - self.t + stale_s
        agility_m_s = _STEADY_M_S + _BRISK_SHARE * self._briskest_m_s + _ROUGH_SHARE * self._roughness_m_s
        reach_m = (_NEW_TRACK_M_S if self._count == 1 else agility_m_s) * gap_s
        return abs(self.innovation_m(gap_s, depth_m)) / (gate_m(noise_m) + reach_m)

    def add(self, t: float, depth_m: float, noise_m: float) -> None:
        gap_s = t - self.t
        innovation_m = depth_m - self.depth_m - self.sink_m_s * gap_s
        if self._count > 1:
            unexplained_m_s = max(0.0, abs(innovation_m) - _GATE_SIGMAS * noise_m) / max(gap_s, _SHORTEST_GAP_S)
            self._roughness_m_s += _ROUGHNESS_GAIN * (unexplained_m_s - self._roughness_m_s)
        depth_var, cross, sink_var = self._propagate_covariance(gap_s)
        total_var = depth_var + noise_m**2
        depth_gain, sink_gain = depth_var / total_var, cross / total_var
        self.depth_m += self.sink_m_s * gap_s + depth_gain * innovation_m
        self.sink_m_s += sink_gain * innovation_m
        self._depth_var, self._cross = depth_var * (1 - depth_gain), cross * (1 - depth_gain)
        self._sink_var = sink_var - sink_gain * cross
        self._briskest_m_s = max(abs(self.sink_m_s), self._briskest_m_s * exp(-gap_s / _BRISK_FADES_S))
        self.t, self._count = t, self._count + 1

    def _propagate_covariance(self, gap_s: float) -> tuple[float, float, float]:
        noise = _STEADY_PROCESS_NOISE + _ROUGH_PROCESS_NOISE * self._roughness_m_s**2
        return (
            self._depth_var + 2 * gap_s * self._cross + gap_s**2 * self._sink_var + noise * gap_s**3 / 3,
            self._cross + gap_s * self._sink_var + noise * gap_s**2 / 2,
            self._sink_var + noise * gap_s,
        )


def gate_m(noise_m: float) -> float:
    """How far apart two true depths of one moment may be."""
    return _GATE_M + _GATE_SIGMAS * noise_m
