package console_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const (
	goals    = "[role=treeitem] .what > code"
	rootGoal = "[role=treeitem]:first-child .what > code"
	current  = "[role=treeitem]:focus .what > code"
)

func TestAProofByKeyboardAlone(t *testing.T) {
	f := start(t)
	f.putProgram("family", "parent(ana, ben).\nparent(ben, cai).\n\ngrand(X, Z) :- parent(X, Y), parent(Y, Z).\n")
	f.open("")
	f.press("grand(A, B)" + kb.Enter)
	f.tabTo(answers)
	f.press(kb.Enter)
	f.awaitTexts("#explanation h2", "Why this is true")
	f.awaitTexts(goals, "grand(ana,cai)", "parent(ana,ben)", "parent(ben,cai)")
	f.awaitContains(".clause", "grand(X", "Y = ben")

	f.tabTo("[role=treeitem][aria-level='1'][aria-expanded=true]")
	f.press(kb.ArrowLeft)
	f.awaitTexts(goals, "grand(ana,cai)")
	f.awaitFocus("[aria-expanded=false]")
	f.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowDown)
	f.awaitTexts(current, "parent(ben,cai)")
	f.awaitFocus("[aria-level='2'][aria-posinset='2'][aria-setsize='2'][aria-selected=true]")
	f.press(kb.Enter)
	f.awaitTexts("#program-editor .marked", "2", "parent(ben, cai).")
	f.awaitFocus(programText)

	evaluate[chromedp.Void](f, `history.back()`)
	f.awaitTexts(current, "parent(ben,cai)")
	f.press(kb.ArrowLeft)
	f.awaitTexts(current, "grand(ana,cai)")
}

func TestAnUndefinedAnswerShowsItsLoop(t *testing.T) {
	f := start(t)
	f.putExample("game")
	f.open("")
	f.runQuery("win(P)")
	row := evaluate[string](f, `[...document.querySelectorAll(%s)].find(row => row.cells[1].innerText === "a").ariaRowIndex`, answers)
	f.click(answers + "[aria-rowindex='" + row + "']")
	f.awaitTexts("#explanation h2", "Why this is undefined")
	f.awaitTexts(".loop .goal text", "win(a)", "win(b)")
	f.awaitTexts(".loop .edge.negative", "not", "not")
	f.awaitTexts(".residual li", "win(a) :- tnot(win(b))", "win(b) :- tnot(win(a))")
	f.awaitTrue(`document.querySelector(".loop").ariaLabel.includes("win(b) depends on the negation of win(a)")`)
	f.checkLayoutAndLabels("undefined")
	if *screenshots != "" {
		f.do(chromedp.EmulateViewport(1280, 676, chromedp.EmulateScale(1.25)))
		f.screenshot("console")
		f.do(chromedp.EmulateViewport(1200, 760))
	}
	f.click(".source")
	f.awaitContains("#program-editor .marked", "6 win(P) :- move(P, Q), tnot(win(Q)).")
	f.checkLayoutAndLabels("program")
}

func TestLoopsOfDifferentLengthsAreDrawn(t *testing.T) {
	f := start(t)
	f.putProgram("loops", `:- table p/0, q/0, r/0, liar/0.
		liar :- tnot(liar).
		lead :- p.
		p :- q. q :- r. r :- tnot(p).
		ring(N) :- M is (N + 1) mod 21, tnot(ring(M)).
		far(N) :- M is (N + 1) mod 61, tnot(far(M)).`)
	f.open("")
	for _, c := range []struct {
		goal         string
		boxes, edges []string
	}{
		{"liar", []string{"liar"}, []string{"not"}},
		{"lead", []string{"p", "q", "r"}, []string{"", "", "not"}},
		{
			"ring(0)", []string{"ring(0)", "ring(1)", "ring(2)", "ring(3)", "… 14 more", "ring(18)", "ring(19)", "ring(20)"},
			[]string{"not", "not", "not", "not", "not", "not", "not", "not"},
		},
	} {
		f.runQuery(c.goal)
		f.click(answers)
		f.awaitTexts(".loop .goal text", c.boxes...)
		f.awaitTexts(".loop .edge", c.edges...)
		f.screenshot("loop-" + c.goal[:4])
	}

	f.runQuery("far(0)")
	f.click(answers)
	f.click(".loops button")
	f.awaitContains(".loop", "… 54 more", "far(60)")
}

func TestWhyNot(t *testing.T) {
	f := start(t)
	f.putExample("access")
	f.open("")
	f.runQuery("may_read(cai, keys)")
	f.click("#why-not")
	f.awaitTexts("#explanation h2", "Why this is false")
	f.awaitContains(goals, "may_read(cai,keys)", "exclusion(contractors,secrets)")
	f.awaitContains("[aria-expanded=false]", "belongs(cai,engineering)") // it holds, so it is not the reason
	f.awaitContains(".near-misses dd", "excluded(cai,keys)", "exclusion(contractors,secrets)", "grant(engineering,projects)")
	f.checkLayoutAndLabels("why-not")

	f.runQuery("may_read(ana, keys)")
	f.putProgram("other", "other.")
	f.click(answers)
	f.awaitTexts("#explanation .notice", "Changed The query ran on revision 1, and this explains revision 2.")
	f.checkLayoutAndLabels("why")
}

func TestTheChosenAnswerIsTheOneExplained(t *testing.T) {
	f := start(t)
	f.putProgram("p", `n(2). n(2.0). n(9007199254740992). n(9007199254740993). n('2'). n(f([a], "it's")).
		open(f(_), 1). open(g(_), 1). open(1, g(_)).
		fresh(X) :- var(X), member(X, [1, 2, 3]).
		picky(X) :- ( var(X) -> member(X, [a, b]) ; throw(bound) ).`)
	f.open("")
	for goal, roots := range map[string][]string{
		"n(X)":              {"n(2)", "n(2.0)", "n(9007199254740992)", "n(9007199254740993)", "n('2')", `n(f([a],'it\'s'))`},
		"open(X, Y). % all": {"open(f(", "open(g(", "open(1,g("},
		"fresh(X)":          {"fresh(1)", "fresh(2)", "fresh(3)"},
		"picky(X)":          {"picky(a)", "picky(b)"},
		"fresh(X), X < 0x3": {"fresh(1)", "fresh(2)"},
	} {
		f.runQuery(goal)
		f.tabTo(answers)
		for _, root := range roots {
			f.press(kb.Enter + kb.ArrowDown)
			f.awaitContains(rootGoal, root)
		}
	}

	f.runQuery("fresh(X)")
	f.putProgram("p", "fresh(X) :- var(X), member(X, [7, 8, 9]).")
	f.click(answers)
	f.awaitContains("#explanation [role=alert]", "no longer has this answer")
}

func TestElidedPartsCanBeAskedFor(t *testing.T) {
	f := start(t)
	f.putProgram("p", "down(0).\ndown(N) :- N > 0, M is N - 1, down(M).")
	f.open("")
	f.runQuery("down(110)")
	f.click(answers)
	f.awaitContains(rootGoal, "down(110)")
	f.tabTo("[role=treeitem]")
	f.press(kb.End)
	f.awaitFocus("[aria-expanded=false]")
	f.press(kb.ArrowRight + kb.End)
	f.awaitFocus(".elided")
	cut := f.texts(current)
	f.checkLayoutAndLabels("elided")
	f.press(kb.Enter)
	f.awaitTexts(".elided")
	f.awaitTexts(current, cut...)
	f.press(kb.End)
	f.awaitTexts(current, "down(0)")
}
