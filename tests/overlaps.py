"""Find the texts of a figure that run into each other, or off its edge."""

from itertools import combinations


def _tick_labels(axis):
    """Yield the labels that are drawn: matplotlib keeps others, beyond the axis' limits."""
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    for tick in [*axis.get_major_ticks(), *axis.get_minor_ticks()]:
        if low - slack <= tick.get_loc() <= high + slack:
            yield from (tick.label1, tick.label2)


def shown_texts(figure):
    found = list(figure.texts)
    legends = list(figure.legends)
    for axes in [*figure.axes, *(child for x in figure.axes for child in x.child_axes)]:
        found += [axes.title, *axes.texts]
        legends += filter(None, [axes.get_legend()])
        for axis in (axes.xaxis, axes.yaxis):
            found += [axis.label, axis.get_offset_text(), *_tick_labels(axis)]
    found += [text for legend in legends for text in legend.texts]
    return [text for text in found if text.get_visible() and text.get_text().strip()]


def overlaps(figure):
    from matplotlib.text import Text

    figure.draw_without_rendering()
    # An annotation's own extent would include its arrow.
    boxes = [(x.get_text(), Text.get_window_extent(x).padded(-0.5)) for x in shown_texts(figure)]
    page = figure.bbox
    off = [(text, "edge") for text, box in boxes if page.count_contains(box.corners()) < 4]
    return off + [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
