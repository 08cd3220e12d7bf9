package console_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const (
	answers   = "#result tbody tr"
	queryText = "#query-editor textarea"
)

func TestAnswers(t *testing.T) {
	f := start(t)
	f.putExample("game")
	f.open("")
	f.reads("#start", "game", "Run →")

	f.run("member(P, [a, c, d]), win(P)")
	f.sees("#result h2", "2 answers, 1 undefined")
	f.sees(answers, "true c", "undefined a waits on win(a)")
	f.reads("#result .stats", " ms · revision 1")
	f.inspect("answers")

	f.run("X #> 3, dif(Y, a)")
	f.sees(answers, "true _1 _2 where _1 in 4..sup, dif(_2,a)")

	f.run("X is 2 ** 100, Y is -X - 1, Z = 2.0, W = ['007', 7, 1.0e21]")
	f.sees(answers+" .value", "1267650600228229401496703205376", "-1267650600228229401496703205377", "2.0", "['007',7,1.0e21]")

	f.run("write(hello), win(d)")
	f.sees("#result h2", "No answers")
	f.sees("#result pre", "hello")

	f.run(`\+ move(X, d), X = a`)
	f.reads("#result .warning", "comes before the goal that binds X")

	f.run("'😀' = X,\n  '😀' = f(Y Z)")
	f.reads("#result [role=alert]", "line 2, column 13")
	f.sees("#query-editor .gutter .error", "2")
	f.holds(`document.activeElement.value.slice(document.activeElement.selectionStart) === "Z)"`)
	f.inspect("query-error")
}

func TestManyAnswersAreShownByThePage(t *testing.T) {
	f := start(t)
	f.put("p", "n(X) :- between(1, 9000, X). n(u) :- undefined.")
	f.open("")
	f.run("between(1, 20000, X)")
	f.sees("#result h2", "First 10,000 answers")
	f.reads("#result .notice", "more answers may exist")
	f.holds(`document.querySelectorAll("*").length < 2000`)
	f.click(`[aria-label="Next page"]`)
	f.sees("#result .range", "101–200 of 10,000")
	f.press(kb.Tab, chromedp.ModifierShift)
	f.press(kb.Tab, chromedp.ModifierShift)
	f.press(kb.ArrowUp)
	f.sees(answers+":focus", "true 100")
	f.press(kb.End)
	f.sees(answers+":focus", "true 10000")
	f.inspect("many")

	f.run("n(X)")
	f.tabTo("#truth-filter")
	f.press("u")
	f.sees(answers+" .value", "u")

	f.click(queryText)
	f.tabTo("#limit")
	f.press(kb.ArrowDown)
	f.run("n(X)")
	f.sees("#result h2", "First 10 answers")
}

func TestALongValueIsWholeOnceChosen(t *testing.T) {
	f := start(t)
	const depth = 12_000
	f.put("p", "deep(0, z) :- !.\ndeep(N, s(T)) :- M is N - 1, deep(M, T).")
	f.open("")
	f.run(fmt.Sprintf("deep(%d, T)", depth))
	f.sees(answers+" .value", strings.Repeat("s(", 200)[:399]+"…")
	f.click(answers)
	f.sees(answers+" .value", strings.Repeat("s(", depth)+"z"+strings.Repeat(")", depth))
	f.reads(rootGoal, fmt.Sprintf("deep(%d,s(s(", depth)) // though the value is too deep to send as a binding

	f.run(fmt.Sprintf("X is 10 ** %d", depth))
	f.click(answers)
	f.sees(answers+" .value", "1"+strings.Repeat("0", depth))
}

func TestCancelStopsTheServer(t *testing.T) {
	f := start(t)
	f.open("")
	for _, cancel := range []func(){func() { f.press(kb.Escape) }, func() { f.click("#result button") }} {
		f.write("between(1, 1000000000000000, _), fail")
		f.press(kb.Enter)
		await(f, "running queries", 1, f.queries.Load)
		cancel()
		f.sees("#result", "The query was cancelled.")
		await(f, "running queries", 0, f.queries.Load)
	}

	f.press(kb.Enter)
	await(f, "running queries", 1, f.queries.Load)
	f.run("X = next")
	f.sees(answers, "true next")
	f.press(kb.Enter)
	f.sees(queryText, "X = next") // Enter runs it, and adds no line
	await(f, "running queries", 0, f.queries.Load)
}

func TestHistory(t *testing.T) {
	f := start(t)
	f.open("")
	for _, goal := range []string{"X = 1", "X = 2", "X = 1", "X = 3"} {
		f.run(goal)
	}
	f.do(chromedp.Reload())
	f.press("draft")
	f.press(kb.ArrowUp + kb.ArrowUp)
	f.sees(queryText, "X = 1")
	f.press(kb.ArrowDown + kb.ArrowDown + kb.ArrowDown)
	f.press(kb.Enter, chromedp.ModifierShift)
	f.sees(queryText, "draft\n")

	f.click("#history-open")
	f.sees(".history li", "X = 3", "X = 1", "X = 2")
	f.inspect("history")
	f.press(kb.Tab + kb.Tab + kb.Enter)
	f.sees(answers, "true 2")

	f.click("#history-open")
	f.click(".history + button")
	f.click("#history-open")
	f.reads("dialog", "will be listed here")
}

func TestAnEmptyDatabaseOffersTheExamples(t *testing.T) {
	f := start(t)
	f.open("")
	f.sees("#start h2", "This database is empty")
	f.inspect("empty")
	examples := [][2]string{
		{"access", "8 answers"}, {"game", "4 answers, 2 undefined"}, {"packages", "7 answers, 2 undefined"}, {"puzzles", "1 answer"},
	}
	f.holds(`document.querySelectorAll(".example").length === %s`, len(examples))
	for i, example := range examples {
		f.click("[data-example=" + example[0] + "]")
		f.sees("#result h2", example[1])
		f.click("#examples-open")
		f.holds(`[...document.querySelectorAll(".action")].filter(e => e.innerText === "Run →").length === %s`, i+1)
	}

	f.load("own", "a\n1\n")
	f.do(chromedp.Reload())
	f.reads("#start", "Ask something", "belongs(X, Y)")
	f.sees(".example, #examples-open")
	f.inspect("suggestions")
}

func TestAnExampleLeavesNewerDataAlone(t *testing.T) {
	f := start(t)
	f.open("")
	f.sees("#start h2", "This database is empty")
	f.load("package", "name,size\nmine,1\n")
	f.click("[data-example=packages]")
	f.reads("#start [role=alert]", "was not loaded")
	if f.count("package(_, S)") != 1 || f.programs() != "" {
		t.Error("the example was mixed into the data")
	}
}
