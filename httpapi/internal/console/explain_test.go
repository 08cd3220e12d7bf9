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
	f.put("family", "parent(ana, ben).\nparent(ben, cai).\n\ngrand(X, Z) :- parent(X, Y), parent(Y, Z).\n")
	f.open("")
	f.press("grand(A, B)" + kb.Enter)
	f.tabTo(answers)
	f.press(kb.Enter)
	f.sees("#explanation h2", "Why this is true")
	f.sees(goals, "grand(ana,cai)", "parent(ana,ben)", "parent(ben,cai)")
	f.reads(".clause", "grand(X", "Y = ben")

	f.tabTo("[role=treeitem][aria-level='1'][aria-expanded=true]")
	f.press(kb.ArrowLeft)
	f.sees(goals, "grand(ana,cai)")
	f.focused("[aria-expanded=false]")
	f.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowDown)
	f.sees(current, "parent(ben,cai)")
	f.focused("[aria-level='2'][aria-posinset='2'][aria-setsize='2'][aria-selected=true]")
	f.press(kb.Enter)
	f.sees("#program-editor .marked", "2", "parent(ben, cai).")
	f.focused(programText)

	evaluate[chromedp.Void](f, `history.back()`)
	f.sees(current, "parent(ben,cai)")
	f.press(kb.ArrowLeft)
	f.sees(current, "grand(ana,cai)")
}

func TestAnUndefinedAnswerShowsItsLoop(t *testing.T) {
	f := start(t)
	f.putExample("game")
	f.open("")
	f.run("win(P)")
	row := evaluate[string](f, `[...document.querySelectorAll(%s)].find(row => row.cells[1].innerText === "a").ariaRowIndex`, answers)
	f.click(answers + "[aria-rowindex='" + row + "']")
	f.sees("#explanation h2", "Why this is undefined")
	f.sees(".loop .goal text", "win(a)", "win(b)")
	f.sees(".loop .edge.negative", "not", "not")
	f.sees(".residual li", "win(a) :- tnot(win(b))", "win(b) :- tnot(win(a))")
	f.holds(`document.querySelector(".loop").ariaLabel.includes("win(b) depends on the negation of win(a)")`)
	f.inspect("undefined")
	if *screenshots != "" {
		f.do(chromedp.EmulateViewport(1080, 676, chromedp.EmulateScale(1.5)))
		f.picture("console")
		f.do(chromedp.EmulateViewport(1200, 760))
	}
	f.click(".source")
	f.reads("#program-editor .marked", "6 win(P) :- move(P, Q), tnot(win(Q)).")
	f.inspect("program")
}

func TestLoopsOfOtherShapes(t *testing.T) {
	f := start(t)
	f.put("loops", `:- table p/0, q/0, r/0, liar/0.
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
		f.run(c.goal)
		f.click(answers)
		f.sees(".loop .goal text", c.boxes...)
		f.sees(".loop .edge", c.edges...)
		f.picture("loop-" + c.goal[:4])
	}

	f.run("far(0)")
	f.click(answers)
	f.click(".loops button")
	f.reads(".loop", "… 54 more", "far(60)")
}

func TestWhyNot(t *testing.T) {
	f := start(t)
	f.putExample("access")
	f.open("")
	f.run("may_read(cai, keys)")
	f.click("#why-not")
	f.sees("#explanation h2", "Why this is false")
	f.reads(goals, "may_read(cai,keys)", "exclusion(contractors,secrets)")
	f.reads("[aria-expanded=false]", "belongs(cai,engineering)") // it holds, so it is not the reason
	f.inspect("why-not")

	f.run("may_read(ana, keys)")
	f.put("other", "other.")
	f.click(answers)
	f.sees("#explanation .notice", "Changed The query ran on revision 1, and this explains revision 2.")
	f.inspect("why")
}

func TestTheChosenAnswerIsTheOneExplained(t *testing.T) {
	f := start(t)
	f.put("p", `n(2). n(2.0). n(9007199254740992). n(9007199254740993). n('2'). n(f([a], "it's")).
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
		f.run(goal)
		f.tabTo(answers)
		for _, root := range roots {
			f.press(kb.Enter + kb.ArrowDown)
			f.reads(rootGoal, root)
		}
	}

	f.run("fresh(X)")
	f.put("p", "fresh(X) :- var(X), member(X, [7, 8, 9]).")
	f.click(answers)
	f.reads("#explanation [role=alert]", "no longer has this answer")
}

func TestElidedPartsCanBeAskedFor(t *testing.T) {
	f := start(t)
	f.put("p", "down(0).\ndown(N) :- N > 0, M is N - 1, down(M).")
	f.open("")
	f.run("down(110)")
	f.click(answers)
	f.reads(rootGoal, "down(110)")
	f.tabTo("[role=treeitem]")
	f.press(kb.End)
	f.focused("[aria-expanded=false]")
	f.press(kb.ArrowRight + kb.End)
	f.focused(".elided")
	cut := f.texts(current)
	f.inspect("elided")
	f.press(kb.Enter)
	f.sees(".elided")
	f.sees(current, cut...)
	f.press(kb.End)
	f.sees(current, "down(0)")
}
