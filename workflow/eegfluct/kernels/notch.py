"""SciPy's `iirnotch`, forwards and backwards, as products of matrices.

Hum is measured unasked, and importing scipy.signal for that would add half to the time of a first
`analyse`. Within a block of samples the filter is one matrix, and all that it remembers of the
other blocks is a state of two numbers from either side.
"""

from functools import lru_cache

import numpy as np

from eegfluct.kernels.arrays import Floats, Ints, without_chord

QUALITY = 30
MEMORIES = 8  # After these, its ringing is down to a three-thousandth.
BLOCK = 32  # samples


def hum(signals: Floats, cycles: float) -> Floats:
    """What the notch takes out at so many `cycles` a sample."""
    before, after = (_lead_in(own, cycles) for own in (signals, signals[:, ::-1]))
    lead, samples = before.shape[1], signals.shape[1]
    spare = np.zeros((len(signals), -(samples + 2 * lead) % BLOCK))
    longer = np.hstack([before, signals, after[:, ::-1], spare])
    filled = longer[:, : samples + 2 * lead]
    without_chord(filled, out=filled)
    blocks = longer.reshape(len(signals), -1, BLOCK)
    within, into_state, over_block, from_state = _matrices(cycles)
    own = blocks @ np.hstack([into_state, into_state[::-1]])  # forwards, and backwards
    earlier = _states(own[..., :2], over_block)
    later = _states(own[:, ::-1, 2:], over_block)[:, ::-1]
    ringing = blocks @ within
    ringing += np.dstack([earlier, later]) @ np.vstack([from_state, from_state[:, ::-1]])
    return ringing.reshape(len(signals), -1)[:, lead : lead + samples]


@lru_cache(maxsize=4)
def _matrices(cycles: float) -> tuple[Floats, Floats, Floats, Floats]:
    """From a block to its hum and to its state, and from a state to the next and to the hum.

    What the notch takes in both directions is the mean of what it takes in each. In one, that is
    (1 - g)(1 - z⁻²) / (1 - 2g cos(2π cycles) z⁻¹ + (2g - 1) z⁻²), with the gain g.
    """
    gain = 1 / (1 + np.tan(np.pi * cycles / QUALITY))
    first, second = 2 * gain * np.cos(2 * np.pi * cycles), 1 - 2 * gain
    step = np.array([[first, 1], [second, 0]])
    powers = np.array([np.linalg.matrix_power(step, count) for count in range(BLOCK + 1)])
    from_state = powers[:-1] @ [first, second - 1] * (1 - gain) / 2
    response = np.array([1 - gain, *from_state[:-1, 0]])
    distances = np.abs(np.subtract.outer(np.arange(BLOCK), np.arange(BLOCK)))
    return response[distances], powers[-2::-1, 0], powers[-1], from_state.T


def _states(own: Floats, over_block: Floats) -> Floats:
    """The state at the start of each block, from what each block alone leaves."""
    states = np.zeros_like(own)
    states[:, 1:] = own[:, :-1]
    reach = 1
    while reach < own.shape[1] and np.abs(over_block).max() > np.finfo(float).eps:
        states[:, reach:] += states[:, :-reach] @ over_block
        over_block, reach = over_block @ over_block, 2 * reach
    return states


def _lead_in(signals: Floats, cycles: float) -> Floats:
    """What may have come before: the hum, of so many `cycles` a sample, on a mirror of the rest.

    A mirrored hum jumps in phase. The notch would ring there, and that alone can decide ρ.
    """
    memory = int(np.ceil(QUALITY / (np.pi * cycles)))  # samples; the ringing falls to 1/e
    start = signals[:, :memory]
    to_sizes, waves, mirrored = _continuation(cycles, start.shape[1], memory)
    return start[:, mirrored] + start @ to_sizes @ waves


@lru_cache(maxsize=4)
def _continuation(cycles: float, samples: int, memory: int) -> tuple[Floats, Floats, Ints]:
    """From so many samples to the hum's two sizes, its waves less their mirror, and the mirror."""
    count = MEMORIES * memory
    time = np.arange(-count, samples)
    shapes = np.array([np.cos(2 * np.pi * cycles * time), np.sin(2 * np.pi * cycles * time)])
    fitted = np.vstack([shapes, np.ones(len(time)), time / memory])[:, count:]
    has_two_cycles = samples * cycles > 2  # A fit to less would take anything for hum.
    mirrored = np.pad(np.arange(samples), (count, 0), "symmetric")[:count]
    waves = shapes[:, :count] - shapes[:, count + mirrored]
    return np.linalg.pinv(fitted)[:, :2] * has_two_cycles, waves, mirrored
