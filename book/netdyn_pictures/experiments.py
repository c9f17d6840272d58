"""Many runs beside the mean field, with five sliders and a button that simulates them."""

from typing import Any

import numpy as np

import netdyn
from netdyn._support import machine
from netdyn_pictures import figures, palette, prose, stand_ins

_HOW_TO_SEE = (
    "To see the figure, `import matplotlib.pyplot as plt`, and call `plt.show()` or "
    '`plt.savefig("experiment.png")`.'
)


def experiment(
    n: int = 1000,
    delta: float = 0.0,
    kappa_a: float = 100,
    kappa_b: float = 10,
    sigma: float = 100,
    *,
    realizations: int = 100,
    seed: int = 1,
) -> None:
    """Simulate through all three regimes, and show the result beside the mean field.

    The first five arguments are those of :func:`netdyn.two_populations`, and the last two those
    of :func:`netdyn.simulate`. Outside a notebook it prints the caption, and leaves the figure
    open for ``matplotlib.pyplot.show`` or ``savefig``.
    """
    model = netdyn.two_populations(n, delta, kappa_a, kappa_b, sigma)
    t_max = 3 * max(10, min(n, max(kappa_a, kappa_b)))
    times = np.linspace(0, t_max, 151)
    runs = netdyn.simulate(model, times=times, realizations=realizations, seed=seed, progress=True)
    mean, theory = netdyn.summarize(runs), netdyn.mean_field(model, times=times)
    fig, axes = figures.figure(1, 2)
    for ax, names in zip(axes, (["k_ab", "k_bb"], ["theta"]), strict=True):
        for name in names:
            figures.simulated(ax, mean, name, every=3)
            figures.predicted(ax, theory, name, label=None)
        ax.set(xlabel="time $t$", ylabel="links per node" if len(names) > 1 else "ratio")
        ax.legend()
    last = mean.isel(time=-1)
    caption = (
        f"Simulation (markers) and mean field (lines) for N = {n}, Δ = {model.delta:.3g}, "
        f"κ = ({kappa_a:g}, {kappa_b:g}) and σ = {sigma:g}. At t = {t_max:g}, {realizations} "
        f"realizations give θ = {last.theta:.3f} ± {last.theta_sem:.3f}."
    )
    if machine.in_notebook():
        alt = "Simulated and predicted restricted degrees, and their ratio, against time."
        figures.show(fig, 1, caption, alt=alt)
    else:
        print(caption)
        print(_HOW_TO_SEE)


def laboratory() -> None:
    """Show controls for :func:`experiment`. Without a kernel they give way to a notice."""
    ipywidgets = prose.extra("ipywidgets")

    def slider(label: str, options: Any, value: float) -> Any:
        text = {"description": palette.as_html(label), "description_allow_html": True}
        return ipywidgets.SelectionSlider(options=options, value=value, **text)

    sliders = {
        "n": slider("N", [50, 100, 200, 500, 1000, 2000, 5000], 1000),
        "delta": slider("Δ", [step / 10 for step in range(-9, 10)], 0.0),
        "kappa_a": slider("κ_a", [10, 20, 50, 100, 200, 500], 100),
        "kappa_b": slider("κ_b", [1, 2, 5, 10, 20, 50, 100], 10),
        "sigma": slider("σ", [1, 2, 5, 10, 20, 100, np.inf], 100),
    }
    button, output = ipywidgets.Button(description="Simulate"), ipywidgets.Output()

    @output.capture(clear_output=True)
    def run(clicked: Any) -> None:
        experiment(**{name: control.value for name, control in sliders.items()})

    button.on_click(run)
    box = ipywidgets.VBox([*sliders.values(), button, output])
    notice = "The five sliders and the Simulate button appear here when you run this notebook."
    html = f"<p><b>{notice}</b> To do so, {stand_ins.HOW_TO_RUN}.</p>"
    prose.display(stand_ins.offer(box, html, notice))
