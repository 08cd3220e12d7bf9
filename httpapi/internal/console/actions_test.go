package console_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// What a user does, and what a user sees.

func (f *fixture) do(steps ...chromedp.Action[chromedp.Void]) {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.tab, patience)
	defer cancel()
	f.must(chromedp.Do(ctx, steps...))
}

func call[P, R any](f *fixture, command cdp.Command[P, R], parameters P) {
	f.t.Helper()
	f.do(chromedp.Func(func(ctx context.Context, tab *chromedp.Target) error {
		_, err := cdp.Call(ctx, tab, command, parameters)
		return err
	}))
}

// evaluate returns the value of a script, with each %s filled in as JSON.
func evaluate[T any](f *fixture, script string, values ...any) T {
	f.t.Helper()
	encoded := make([]any, len(values))
	for i, value := range values {
		text, err := json.Marshal(value)
		f.must(err)
		encoded[i] = text
	}
	ctx, cancel := context.WithTimeout(f.tab, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(script, encoded...), chromedp.EvalAwaitPromise))
	f.must(err)
	return value
}

func (f *fixture) open(address string) {
	f.t.Helper()
	f.do(chromedp.EmulateViewport(1200, 760), chromedp.Navigate(f.url+"/"+address))
	f.prefer("light")
}

func (f *fixture) prefer(scheme string) {
	f.t.Helper()
	call(f, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
}

// click presses the mouse on the middle of an element, once that is there and nothing covers it.
func (f *fixture) click(selector string) {
	f.t.Helper()
	var point []float64
	await(f, "a place to click on "+selector, 2, func() int {
		point = evaluate[[]float64](f, `(element => {
			if (!element?.checkVisibility()) return [];
			element.scrollIntoView({block: "nearest"});
			const {x, y, width, height} = element.getClientRects()[0], point = [x + width/2, y + height/2];
			return element.contains(document.elementFromPoint(...point)) ? point : [];
		})(document.querySelector(%s))`, selector)
		return len(point)
	})
	f.do(chromedp.MouseClickXY(point[0], point[1]))
}

// press sends a key's text with its keydown, as a keyboard does. chromedp.KeyEvent
// sends it apart, and so types even a key whose default the page has prevented.
func (f *fixture) press(keys string, modifiers ...chromedp.Modifier) {
	f.t.Helper()
	for _, key := range keys {
		events := kb.Encode(key)
		down, up := events[0], events[len(events)-1]
		if len(events) == 3 && !slices.Contains(modifiers, chromedp.ModifierCtrl) {
			down.Text = events[1].Text
		}
		for _, event := range []*input.DispatchKeyEventParams{down, up} {
			chromedp.KeyModifiers(modifiers...)(event)
			call(f, input.DispatchKeyEvent, *event)
		}
	}
}

// write replaces the text of the field that has the focus.
func (f *fixture) write(text string) {
	f.t.Helper()
	evaluate[chromedp.Void](f, `document.activeElement.select()`)
	call(f, input.InsertText, input.InsertTextParams{Text: text})
}

// tabTo presses Tab until an element has the focus, and checks that the focus can be seen.
func (f *fixture) tabTo(selector string) {
	f.t.Helper()
	await(f, "Tab reaches "+selector, true, func() bool {
		f.press(kb.Tab)
		return evaluate[bool](f, `document.activeElement.matches(%s)`, selector)
	})
	if evaluate[string](f, `getComputedStyle(document.activeElement.closest(".editor")?.parentNode ?? document.activeElement).outlineStyle`) == "none" {
		f.t.Errorf("%s has the focus but no outline", selector)
	}
}

func (f *fixture) run(goal string) {
	f.t.Helper()
	f.click("#query-editor textarea")
	f.write(goal)
	f.press(kb.Enter, chromedp.ModifierCtrl)
	f.sees("#result[aria-busy]")
}

func (f *fixture) texts(selector string) []string {
	f.t.Helper()
	return evaluate[[]string](f, `[...document.querySelectorAll(%s)].filter(e => e.checkVisibility())
		.map(e => e.matches("input, textarea") ? e.value : (e.innerText ?? e.textContent).replace(/\s+/g, " ").trim())`, selector)
}

// sees waits until the visible elements that match have these texts.
func (f *fixture) sees(selector string, want ...string) {
	f.t.Helper()
	await(f, selector, fmt.Sprintf("%q", want), func() string { return fmt.Sprintf("%q", f.texts(selector)) })
}

// reads waits until the visible elements that match hold each piece somewhere.
func (f *fixture) reads(selector string, pieces ...string) {
	f.t.Helper()
	for _, piece := range pieces {
		await(f, selector, piece, func() string {
			if all := strings.Join(f.texts(selector), " "); !strings.Contains(all, piece) {
				return all
			}
			return piece
		})
	}
}

// holds waits until a script is true.
func (f *fixture) holds(script string, values ...any) {
	f.t.Helper()
	await(f, fmt.Sprint(script, values), true, func() bool { return evaluate[bool](f, "Boolean("+script+")", values...) })
}

func (f *fixture) focused(selector string) {
	f.t.Helper()
	f.holds(`document.activeElement.matches(%s)`, selector)
}

func (f *fixture) file(name, content string) string {
	f.t.Helper()
	path := filepath.Join(f.t.TempDir(), name)
	f.must(os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (f *fixture) drop(paths ...string) {
	f.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		call(f, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 300, Y: 25, Data: data})
	}
}

// picture saves what the window shows, if -screenshots was given.
func (f *fixture) picture(name string) {
	f.t.Helper()
	if *screenshots == "" {
		return
	}
	image, err := chromedp.Run(f.tab, chromedp.CaptureScreenshot())
	f.must(err)
	f.must(os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o600))
}

// inspect checks that the view fits a narrow window and that all its controls have names.
func (f *fixture) inspect(name string) {
	f.t.Helper()
	f.picture(name)
	if *screenshots != "" {
		f.prefer("dark")
		f.picture(name + "-dark")
		f.prefer("light")
	}
	f.do(chromedp.EmulateViewport(360, 900))
	f.picture(name + "-narrow")
	if width := evaluate[int](f, `document.documentElement.scrollWidth`); width > 360 {
		f.t.Errorf("%s needs %d pixels in a window of 360", name, width)
	}
	f.do(chromedp.EmulateViewport(1200, 760))
	if unnamed := evaluate[[]string](f, `[...document.querySelectorAll("a, button, input, select, textarea, progress, table, [role=tree], [role=img]")]
		.filter(e => e.checkVisibility() && !e.ariaLabel && !e.labels?.length && !(e.matches("a, button") && e.innerText))
		.map(e => e.outerHTML)`); len(unnamed) > 0 {
		f.t.Errorf("in %s, a screen reader has no name for %q", name, unnamed)
	}
}
