// Registers the components that layouts/widgets.py names, under Dash's namespace "nccrb".

import { App, Notices, Page, PageLink } from "./app.js";
import { ActionButton, Choice, Slider, Toggle } from "./controls.js";
import { Slot, Sparkline, Swatch, When } from "./displays.js";
import { ExportMenu } from "./export.js";
import { Plot } from "./plot.js";
import { Sketch } from "./sketch.js";
import { ThemeButton } from "./theme.js";

window.nccrb = {
  ActionButton, App, Choice, ExportMenu, Notices, Page, PageLink, Plot, Sketch, Slider, Slot,
  Sparkline, Swatch, ThemeButton, Toggle, When,
};
