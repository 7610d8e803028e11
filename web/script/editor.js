// CodeMirror, with the compiler's diagnostics and the explorer's marks in it.

import { defaultKeymap, history as undoHistory, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentUnit } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";

import { highlighting } from "./languages.js";

/** Decorations that move with the text until they are `set` again. */
function layer() {
  const set = StateEffect.define();
  const field = StateField.define({
    create: () => Decoration.none,
    update: (old, { changes, effects }) =>
      effects.find((effect) => effect.is(set))?.value ?? old.map(changes),
    provide: (self) => EditorView.decorations.from(self),
  });
  return { field, set: (ranges) => set.of(Decoration.set(ranges, true)) };
}

const [FAULTY_LINES, MARKS] = [layer(), layer()];

/** Fewer characters than this are a word, and no text. */
const FEWEST_CHARACTERS = 8;

/**
 * Whether an edit `replaces` most of the text, and whether most of what it leaves `isPasted`.
 * What the reader undoes can be redone, and what an input method composes is typed.
 */
function extentOf({ changes, startState, state, transactions }) {
  const is = (...events) => transactions.some((one) => events.some((event) => one.isUserEvent(event)));
  if (is("undo", "redo", "move", "input.type.compose")) return {};
  if (is("command")) return { replaces: true };
  let [removed, added] = [0, 0];
  changes.iterChangedRanges((oldStart, oldEnd, start, end) => {
    removed += oldEnd - oldStart;
    added += end - start;
  });
  const isMost = (count, { doc }) => count >= FEWEST_CHARACTERS && 2 * count > doc.length;
  return { replaces: isMost(removed, startState), isPasted: isMost(added, state) };
}

/** Scrolls an editor that is not in use, and not the page around it: on a phone the reader is elsewhere. */
function scrollAlone(view, { head }, { y }) {
  if (view.hasFocus) return false;
  const [{ top, bottom }, scroller] = [view.lineBlockAt(head), view.scrollDOM];
  const nearest = Math.min(top, Math.max(scroller.scrollTop, bottom + 8 - scroller.clientHeight));
  scroller.scrollTop = y === "start" ? top : nearest;
  return true;
}

export class Editor {
  #view;
  #extensions;
  #language = new Compartment();
  #languageName;
  #diagnostics;

  /** `onChange` gets the line of the cursor, and any edit: its `text` and its extent. `onFile` gets a dropped file. */
  constructor(parent, label, hint, onChange, onFile) {
    const tell = (update) => {
      const { docChanged, selectionSet, state } = update;
      const edit = docChanged ? { text: String(state.doc), ...extentOf(update) } : undefined;
      if (docChanged || selectionSet) onChange(state.doc.lineAt(state.selection.main.head).number, edit);
    };
    const drop = ({ dataTransfer: { files } }) => {
      if (files.length > 0) onFile(files[0]);
      return files.length > 0;
    };
    this.#extensions = [
      [
        lineNumbers(),
        highlightActiveLineGutter(),
        highlightSpecialChars(),
        placeholder(hint),
        EditorView.lineWrapping,
      ],
      [undoHistory(), bracketMatching(), indentOnInput(), indentUnit.of("    ")],
      [FAULTY_LINES.field, MARKS.field, this.#language.of([])],
      // Ctrl+Enter runs the program.
      keymap.of([
        { key: "Mod-Enter", run: () => true },
        ...defaultKeymap,
        ...historyKeymap,
        ...lintKeymap,
        indentWithTab,
      ]),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(tell),
      EditorView.domEventHandlers({ drop }),
      EditorView.scrollHandler.of(scrollAlone),
    ];
    this.#view = new EditorView({ parent });
  }

  /** Starts afresh, with nothing to undo. */
  open(text) {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
    this.#view.scrollDOM.scrollTo(0, 0);
    this.#languageName = this.#diagnostics = undefined;
  }

  /** An edit like any other, which can be undone. */
  replaceText(insert) {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert },
      selection: { anchor: 0 },
      userEvent: "command",
    });
    this.#view.focus();
  }

  setLanguage(name) {
    if (name !== this.#languageName)
      this.#view.dispatch({ effects: this.#language.reconfigure(highlighting(name)) });
    this.#languageName = name;
  }

  /** Underlines each diagnostic's first place, and tints the line of an error. */
  setDiagnostics(diagnostics) {
    if (diagnostics === this.#diagnostics) return;
    this.#diagnostics = diagnostics;
    const placed = diagnostics.filter(({ places }) => places.length > 0);
    const underlines = placed.map(({ isError, message, places: [{ start, end }] }) => ({
      from: this.#offset(start),
      to: this.#offset(end),
      severity: isError ? "error" : "warning",
      message,
    }));
    const lines = placed.filter(({ isError }) => isError).map(({ places }) => this.#line(places[0].start[0]));
    const tints = [...new Set(lines.map((line) => line.from))].map((from) =>
      Decoration.line({ class: "faulty" }).range(from),
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, underlines), { effects: FAULTY_LINES.set(tints) });
  }

  /** Each of `spans` has a `start`, an `end` and a `mark`. The lines `elsewhere` are in other functions. */
  setMarks(spans, elsewhere) {
    const { doc } = this.#view.state;
    const marks = spans
      .filter(({ start, end }) => start < end && end <= doc.length)
      .map(({ start, end, mark }) =>
        Decoration.mark({ attributes: { "data-mark": mark } }).range(start, end),
      );
    const faded = elsewhere.map((number) =>
      Decoration.line({ class: "elsewhere" }).range(this.#line(number).from),
    );
    this.#view.dispatch({ effects: MARKS.set([...marks, ...faded]) });
  }

  /** Scrolls a line to the `start` of the editor, or just into view if that is `nearest`. */
  scrollTo(number, y) {
    this.#view.dispatch({ effects: EditorView.scrollIntoView(this.#line(number).from, { y }) });
  }

  /** Puts the cursor at a line and column. */
  goTo(position) {
    this.#view.focus();
    this.#view.dispatch({ selection: { anchor: this.#offset(position) }, scrollIntoView: true });
  }

  #line(number) {
    const { doc } = this.#view.state;
    return doc.line(Math.min(number, doc.lines));
  }

  /** The compiler's columns count characters, and the editor counts UTF-16. */
  #offset([number, column]) {
    const { from, text } = this.#line(number);
    return from + [...text].slice(0, column - 1).join("").length;
  }
}
