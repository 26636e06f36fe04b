import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import firmsim
from firmsim.web.lecture.pictures import picture


@pytest.mark.parametrize("case", ["farmer", "ampl_steelt"])
def test_the_legend_stays_below_the_label_of_the_axis(case):
    """The names of farmer's items take two lines each."""
    drawn = []

    def prices(record, ax):
        drawn.append(ax)
        return firmsim.plots.prices(record, ax)

    picture(prices, firmsim.negotiate(case))
    [ax] = drawn
    FigureCanvasAgg(ax.figure).draw()
    assert ax.figure.legends[0].get_texts()[0].get_window_extent().y1 <= ax.xaxis.label.get_window_extent().y0
