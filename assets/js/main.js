// Registers the components that layouts/ names, under Dash's namespace "nccrb".

import { App, Notices, Page, PageLink } from "./app.js";
import { ArrayCanvas } from "./canvas.js";
import { ActionButton, Choice, Field, SetButton, Slider, Toggle } from "./controls.js";
import { Directions } from "./directions.js";
import { Formula, Part, Slot, Sparkline, Swatch, Tabs, When } from "./displays.js";
import { ExportMenu } from "./export.js";
import { GeneratorForm, TextArea } from "./forms.js";
import { Job, JobResult } from "./jobs.js";
import { OpenDialog } from "./open.js";
import { Plot } from "./plot.js";
import { Sketch } from "./sketch.js";
import { EditTable, Table } from "./tables.js";
import { ThemeButton } from "./theme.js";

window.nccrb = {
  ActionButton, App, ArrayCanvas, Choice, Directions, EditTable, ExportMenu, Field, Formula,
  GeneratorForm, Job, JobResult, Notices, OpenDialog, Page, PageLink, Part, Plot, SetButton, Sketch,
  Slider, Slot, Sparkline, Swatch, Table, Tabs, TextArea, ThemeButton, Toggle, When,
};
