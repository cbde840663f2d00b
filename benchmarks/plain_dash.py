"""The baseline for slider drags: the same curves by a Dash callback into two dcc.Graphs."""

from dash import Dash, Input, Output, dcc, html

from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.two_sources import sweep

app = Dash(__name__, include_assets_files=False, health_endpoint="healthz")
slider = dcc.Slider(-3, 3, 0.01, value=0, marks=None, updatemode="drag", id="phase")
app.layout = html.Div([slider, dcc.Graph(id="rmse"), dcc.Graph(id="gain")])
server = app.server


@app.callback(Output("rmse", "figure"), Output("gain", "figure"), Input("phase", "value"))
def redraw(phase: float) -> list[dict]:
    swept = sweep(OPENING_PAIR.changed(phase=phase), "separation")
    axes = {"xaxis": {"type": "log"}, "yaxis": {"type": "log"}}
    return [
        {"data": [{"x": swept.values.tolist(), "y": y.tolist()} for y in curves], "layout": axes}
        for curves in (map(swept.case.rmse, DETERMINISTIC), [swept.case.gain])
    ]
