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
	warnsBeforeLeaving = `!dispatchEvent(new Event("beforeunload", {cancelable: true}))`
)

func TestEditingAProgram(t *testing.T) {
	f := start(t)
	f.open("#programs")
	f.click("#program-new")
	f.press("my rules/1?" + kb.Enter)
	f.awaitFocus(programText)
	f.replaceText("% Who can reach whom.\npath(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y) edge(Y, Z).\n")
	f.press("s", chromedp.ModifierCtrl)
	f.awaitContains("#program-problems", "line 3, column 26")
	f.awaitTexts("#program-editor .gutter .error", "3")
	f.awaitContains("#program-editor .backdrop .error", "path(X, Z) :- path(X, Y) edge(Y, Z).")
	f.awaitTexts("#program-state", "Not saved")
	f.checkLayoutAndLabels("program-error")

	f.press(",") // the caret is at the error
	f.awaitTexts("#program-editor .error")
	f.click("#program-save")
	f.awaitTexts("#program-state", "Saved")
	f.awaitTexts("#program-editor .gutter .warning", "2")
	f.awaitContains("#program-editor .backdrop .warning", "edge/2, which does not exist yet")
	f.checkLayoutAndLabels("program-warning")
	f.click("#program-problems button")
	f.awaitTrue(`document.activeElement.selectionStart === %s`, len("% Who can reach whom.\n"))
	if got := f.programs(); !strings.HasPrefix(got, "my rules/1?: % Who") || !strings.Contains(got, "Y) ,edge") {
		t.Errorf("the programs are %q", got)
	}

	f.click("#program-delete")
	f.click("dialog .primary")
	f.awaitTexts("#programs-list a")
	await(f, "the programs", "", f.programs)
}

func TestEditsAreNotLostSilently(t *testing.T) {
	f := start(t)
	f.putProgram("a", "a(1).\r\n")
	f.putProgram("b", "b(1).")
	f.open("#programs?name=a")
	f.awaitTexts(programText, "a(1).\n")
	f.awaitTrue("!" + warnsBeforeLeaving)
	f.replaceText("a(2).")
	f.click(`#programs-list [href$="=b"]`)
	f.awaitTexts(programText, "b(1).")
	f.awaitTexts("#programs-list a", "a unsaved", "b")
	f.awaitTrue(warnsBeforeLeaving)
	f.click(`nav [href="#query"]`)
	f.click(`nav [href="#programs"]`)
	f.click(`#programs-list [href$="=a"]`)
	f.awaitTexts(programText, "a(2).")

	f.putProgram("a", "a(theirs).")
	f.click("#program-save")
	f.awaitContains("dialog", "changed on the server")
	f.press(kb.Escape)
	f.click("#program-revert")
	f.click("dialog .primary")
	f.awaitTexts(programText, "a(theirs).")
	f.awaitTrue("!" + warnsBeforeLeaving)

	f.replaceText("a(mine).")
	f.putProgram("a", "a(again).")
	f.click("#program-save")
	f.click("dialog .primary")
	await(f, "the programs", "a: a(mine).; b: b(1).", f.programs)

	f.click("#program-new")
	f.press("b" + kb.Enter)
	f.awaitTexts(programText, "b(1).")
}

func TestALongProgramOpensAtALine(t *testing.T) {
	f := start(t)
	var source strings.Builder
	for line := range 5000 {
		fmt.Fprintf(&source, "line(%d).\n", line+1)
	}
	f.putProgram("long", source.String())
	f.open("#programs?name=long&line=4321")
	f.awaitTexts("#program-editor .marked", "4321", "line(4321).")
	// What is drawn must lie under the text area's own line.
	f.awaitTrue(`(area => Math.abs(document.querySelector(".backdrop .marked").getBoundingClientRect().top -
		(area.getBoundingClientRect().top + 12 + 4320*22 - area.scrollTop)) < 1 && area.scrollHeight === 24 + 5001*22)(document.activeElement)`)
	f.awaitTrue(`document.querySelectorAll("*").length < 2000`)
}
