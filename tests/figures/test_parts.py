"""The parts that many figures share: the channels' colours, and a head."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from eegfluct.plotting.axes import colour_scale
from eegfluct.plotting.colours import channel_styles
from eegfluct.plotting.maps import draw_head
from eegfluct.records.channels.positions import scalp_positions
from eegfluct.sources.catalogue import EEGMAT


@pytest.mark.parametrize("count", [12, 13, 64, 256])
def test_no_two_channels_share_a_colour(count):
    styles = channel_styles(["F3", *map(str, range(count - 1))])
    assert len({to_hex(style["color"]) for style in styles.values()}) == count


@pytest.mark.parametrize(
    ("names", "is_round"), [(EEGMAT.channels, True), ("F3 F4 P3 P4 Cz".split(), False)]
)
def test_a_map_is_smooth_and_fills_the_head_only_if_the_electrodes_do(names, is_round):
    points = np.array([scalp_positions()[name] for name in names])
    axes = Figure().subplots()
    draw_head(axes, points, points[:, 0], colour_scale(-1, 1, "gray"))
    (image,) = axes.images
    edge = image.get_clip_path().get_fully_transformed_path().transformed(axes.transData.inverted())
    assert edge.contains_point((0.68, 0.68)) == is_round
    # A plane comes back as a plane, but for what lies beyond the electrodes' own extremes.
    plane = np.clip(np.linspace(*image.get_extent()[:2], 128), *np.sort(points[:, 0])[[0, -1]])
    np.testing.assert_allclose(image.get_array()[64, :, 0] / 127.5 - 1, plane, atol=0.02)
