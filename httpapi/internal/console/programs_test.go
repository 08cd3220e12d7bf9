package console_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const (
	programText = "#program-editor textarea"
	// guardsLeaving is true if the browser would ask before it leaves the page.
	guardsLeaving = `!dispatchEvent(new Event("beforeunload", {cancelable: true}))`
)

func TestEditingAProgram(t *testing.T) {
	f := start(t)
	f.open("#programs")
	f.click("#program-new")
	f.press("my rules/1?" + kb.Enter)
	f.focused(programText)
	f.write("% Who can reach whom.\npath(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y) edge(Y, Z).\n")
	f.press("s", chromedp.ModifierCtrl)
	f.reads("#program-problems", "line 3, column 26")
	f.sees("#program-editor .gutter .error", "3")
	f.reads("#program-editor .backdrop .error", "path(X, Z) :- path(X, Y) edge(Y, Z).")
	f.sees("#program-state", "Not saved")
	f.inspect("program-error")

	f.press(",") // the caret is at the error
	f.sees("#program-editor .error")
	f.click("#program-save")
	f.sees("#program-state", "Saved")
	f.sees("#program-editor .gutter .warning", "2")
	f.reads("#program-editor .backdrop .warning", "edge/2, which does not exist yet")
	f.inspect("program-warning")
	f.click("#program-problems button")
	f.holds(`document.activeElement.selectionStart === %s`, len("% Who can reach whom.\n"))
	if got := f.programs(); !strings.HasPrefix(got, "my rules/1?: % Who") || !strings.Contains(got, "Y) ,edge") {
		t.Errorf("the programs are %q", got)
	}

	f.click("#program-delete")
	f.click("dialog .primary")
	f.sees("#programs-list a")
	await(f, "the programs", "", f.programs)
}

func TestEditsAreNotLostSilently(t *testing.T) {
	f := start(t)
	f.put("a", "a(1).\r\n")
	f.put("b", "b(1).")
	f.open("#programs?name=a")
	f.sees(programText, "a(1).\n")
	f.holds("!" + guardsLeaving)
	f.write("a(2).")
	f.click(`#programs-list [href$="=b"]`)
	f.sees(programText, "b(1).")
	f.sees("#programs-list a", "a unsaved", "b")
	f.holds(guardsLeaving)
	f.click(`nav [href="#query"]`)
	f.click(`nav [href="#programs"]`)
	f.click(`#programs-list [href$="=a"]`)
	f.sees(programText, "a(2).")

	f.put("a", "a(theirs).")
	f.click("#program-save")
	f.reads("dialog", "changed on the server")
	f.press(kb.Escape)
	f.click("#program-revert")
	f.click("dialog .primary")
	f.sees(programText, "a(theirs).")
	f.holds("!" + guardsLeaving)

	f.write("a(mine).")
	f.put("a", "a(again).")
	f.click("#program-save")
	f.click("dialog .primary")
	await(f, "the programs", "a: a(mine).; b: b(1).", f.programs)

	f.click("#program-new")
	f.press("b" + kb.Enter)
	f.sees(programText, "b(1).")
}

func TestALongProgramOpensAtALine(t *testing.T) {
	f := start(t)
	var source strings.Builder
	for line := range 5000 {
		fmt.Fprintf(&source, "line(%d).\n", line+1)
	}
	f.put("long", source.String())
	f.open("#programs?name=long&line=4321")
	f.sees("#program-editor .marked", "4321", "line(4321).")
	// What is drawn must lie under the text area's own line.
	f.holds(`(area => Math.abs(document.querySelector(".backdrop .marked").getBoundingClientRect().top -
		(area.getBoundingClientRect().top + 12 + 4320*22 - area.scrollTop)) < 1 && area.scrollHeight === 24 + 5001*22)(document.activeElement)`)
	f.holds(`document.querySelectorAll("*").length < 2000`)
}
