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

// These helpers act on the page as a user would, and wait for what the user would see.

func (f *fixture) do(steps ...chromedp.Action[chromedp.Void]) {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.tab, waitTimeout)
	defer cancel()
	f.must(chromedp.Do(ctx, steps...))
}

// call sends one Chrome DevTools Protocol command to the tab.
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
	ctx, cancel := context.WithTimeout(f.tab, waitTimeout)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(script, encoded...), chromedp.EvalAwaitPromise))
	f.must(err)
	return value
}

func (f *fixture) open(address string) {
	f.t.Helper()
	f.do(chromedp.EmulateViewport(1200, 760), chromedp.Navigate(f.url+"/"+address))
	f.setColourScheme("light")
}

func (f *fixture) setColourScheme(scheme string) {
	f.t.Helper()
	call(f, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
}

// click clicks the middle of an element, once the element is visible and nothing covers it.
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

// press types keys, sending each key's text with its keydown event as a real keyboard does.
// chromedp.KeyEvent sends the text separately, so it types a key even if the page has prevented the
// key's default action.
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
func (f *fixture) replaceText(text string) {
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

// runQuery types a goal into the query editor, runs it and waits for it to finish.
func (f *fixture) runQuery(goal string) {
	f.t.Helper()
	f.click("#query-editor textarea")
	f.replaceText(goal)
	f.press(kb.Enter, chromedp.ModifierCtrl)
	f.awaitTexts("#result[aria-busy]")
}

// texts returns the text of each visible element that matches selector.
func (f *fixture) texts(selector string) []string {
	f.t.Helper()
	return evaluate[[]string](f, `[...document.querySelectorAll(%s)].filter(e => e.checkVisibility())
		.map(e => e.matches("input, textarea") ? e.value : (e.innerText ?? e.textContent).replace(/\s+/g, " ").trim())`, selector)
}

// awaitTexts waits until the visible elements that match selector have exactly the given texts.
// With no texts, it waits until no such element is visible.
func (f *fixture) awaitTexts(selector string, want ...string) {
	f.t.Helper()
	await(f, selector, fmt.Sprintf("%q", want), func() string { return fmt.Sprintf("%q", f.texts(selector)) })
}

// awaitContains waits until each piece occurs in the visible elements that match selector.
func (f *fixture) awaitContains(selector string, pieces ...string) {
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
func (f *fixture) awaitTrue(script string, values ...any) {
	f.t.Helper()
	await(f, fmt.Sprint(script, values), true, func() bool { return evaluate[bool](f, "Boolean("+script+")", values...) })
}

func (f *fixture) awaitFocus(selector string) {
	f.t.Helper()
	f.awaitTrue(`document.activeElement.matches(%s)`, selector)
}

func (f *fixture) tempFile(name, content string) string {
	f.t.Helper()
	path := filepath.Join(f.t.TempDir(), name)
	f.must(os.WriteFile(path, []byte(content), 0o600))
	return path
}

// drop drags files onto the page and drops them.
func (f *fixture) drop(paths ...string) {
	f.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		call(f, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 300, Y: 25, Data: data})
	}
}

// picture saves what the window shows, if -screenshots was given.
func (f *fixture) screenshot(name string) {
	f.t.Helper()
	if *screenshots == "" {
		return
	}
	image, err := chromedp.Run(f.tab, chromedp.CaptureScreenshot())
	f.must(err)
	f.must(os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o600))
}

// inspect checks that the view fits a narrow window and that all its controls have names.
func (f *fixture) checkLayoutAndLabels(name string) {
	f.t.Helper()
	f.screenshot(name)
	if *screenshots != "" {
		f.setColourScheme("dark")
		f.screenshot(name + "-dark")
		f.setColourScheme("light")
	}
	f.do(chromedp.EmulateViewport(360, 900))
	f.screenshot(name + "-narrow")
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
