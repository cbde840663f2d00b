// @ts-check
// Registers the components that layouts/ names, under Dash's namespace "nccrb".

import { App, Notices, Page, PageLink } from "./app.js";
import { Assumptions } from "./assumptions.js";
import { ArrayCanvas } from "./canvas.js";
import { ActionButton, Choice, Field, SetButton, Slider, Toggle } from "./controls.js";
import { Directions } from "./directions.js";
import { Drawer, DrawerButton, Fold, Part, Slot, Sparkline, Swatch, Tabs, When, WhenChanged, WhileSlot } from "./displays.js";
import { DownloadButton } from "./download.js";
import { ExportMenu } from "./export.js";
import { NameForm, TextArea, TextField } from "./forms.js";
import { AxisFields, FamilyFields } from "./framing.js";
import { Job, JobResult, UseResult } from "./jobs.js";
import { Chapter, Formula, LectureButtons, LessonButton, Lessons, Prediction, Prose } from "./lessons.js";
import { AsPatterns, OpenDialog, Questions, UseButton } from "./open.js";
import { PatternFiles } from "./pattern_files.js";
import { Picker, ReadArray } from "./picker.js";
import { Plot } from "./plot.js";
import { RecentButton } from "./recent.js";
import { onCallback, receive } from "./requests.js";
import { MoreBelow, Scrolling } from "./scrolling.js";
import { Sketch } from "./sketch.js";
import { DirectionsButton, PlotCard, Stage, ViewButton, WhileDirections, WhileView } from "./stage.js";
import { EditTable, Table } from "./tables.js";
import { Explained } from "./terms.js";
import { ThemeButton } from "./theme.js";
import { UndoButtons } from "./undo.js";

const nccrb = {
  ActionButton, App, ArrayCanvas, AsPatterns, Assumptions, AxisFields, Chapter, Choice, Directions,
  DirectionsButton, DownloadButton, Drawer, DrawerButton, EditTable, Explained, ExportMenu, FamilyFields,
  Field, Fold, Formula, Job, JobResult, LectureButtons, LessonButton, Lessons, MoreBelow, NameForm, Notices,
  OpenDialog, Page, PageLink, Part, PatternFiles, Picker, Plot, PlotCard, Prediction, Prose, Questions,
  ReadArray, RecentButton, Scrolling, SetButton, Sketch, Slider, Slot, Sparkline, Stage, Swatch, Table, Tabs,
  TextArea, TextField, ThemeButton, Toggle, UndoButtons, UseButton, UseResult, ViewButton, When, WhenChanged,
  WhileDirections, WhileSlot, WhileView,
};
Object.assign(window, { nccrb });
dash_clientside.nccrb = { receive };

export const hooks = { callback_resolved: onCallback };
