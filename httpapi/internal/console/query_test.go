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
	f.awaitContains("#start", "game", "Run →")

	f.runQuery("member(P, [a, c, d]), win(P)")
	f.awaitTexts("#result h2", "2 answers, 1 undefined")
	f.awaitTexts(answers, "true c", "undefined a waits on win(a)")
	f.awaitContains("#result .stats", " ms · revision 1")
	f.checkLayoutAndLabels("answers")

	f.runQuery("X #> 3, dif(Y, a)")
	f.awaitTexts(answers, "true _1 _2 where _1 in 4..sup, dif(_2,a)")

	f.runQuery("X is 2 ** 100, Y is -X - 1, Z = 2.0, W = ['007', 7, 1.0e21]")
	f.awaitTexts(answers+" .value", "1267650600228229401496703205376", "-1267650600228229401496703205377", "2.0", "['007',7,1.0e21]")

	f.runQuery("write(hello), win(d)")
	f.awaitTexts("#result h2", "No answers")
	f.awaitTexts("#result pre", "hello")

	f.runQuery(`\+ move(X, d), X = a`)
	f.awaitContains("#result .warning", "comes before the goal that binds X")

	f.runQuery("'😀' = X,\n  '😀' = f(Y Z)")
	f.awaitContains("#result [role=alert]", "line 2, column 13")
	f.awaitTexts("#query-editor .gutter .error", "2")
	f.awaitTrue(`document.activeElement.value.slice(document.activeElement.selectionStart) === "Z)"`)
	f.checkLayoutAndLabels("query-error")
}

func TestManyAnswersAreShownByThePage(t *testing.T) {
	f := start(t)
	f.putProgram("p", "n(X) :- between(1, 9000, X). n(u) :- undefined.")
	f.open("")
	f.runQuery("between(1, 20000, X)")
	f.awaitTexts("#result h2", "First 10,000 answers")
	f.awaitContains("#result .notice", "more answers may exist")
	f.awaitTrue(`document.querySelectorAll("*").length < 2000`)
	f.click(`[aria-label="Next page"]`)
	f.awaitTexts("#result .range", "101–200 of 10,000")
	f.press(kb.Tab, chromedp.ModifierShift)
	f.press(kb.Tab, chromedp.ModifierShift)
	f.press(kb.ArrowUp)
	f.awaitTexts(answers+":focus", "true 100")
	f.press(kb.End)
	f.awaitTexts(answers+":focus", "true 10000")
	f.checkLayoutAndLabels("many")

	f.runQuery("n(X)")
	f.tabTo("#truth-filter")
	f.press("u")
	f.awaitTexts(answers+" .value", "u")

	f.click(queryText)
	f.tabTo("#limit")
	f.press(kb.ArrowDown)
	f.runQuery("n(X)")
	f.awaitTexts("#result h2", "First 10 answers")
}

func TestALongValueIsWholeOnceChosen(t *testing.T) {
	f := start(t)
	const depth = 12_000
	f.putProgram("p", "deep(0, z) :- !.\ndeep(N, s(T)) :- M is N - 1, deep(M, T).")
	f.open("")
	f.runQuery(fmt.Sprintf("deep(%d, T)", depth))
	f.awaitTexts(answers+" .value", strings.Repeat("s(", 200)[:399]+"…")
	f.click(answers)
	f.awaitTexts(answers+" .value", strings.Repeat("s(", depth)+"z"+strings.Repeat(")", depth))
	f.awaitContains(rootGoal, fmt.Sprintf("deep(%d,s(s(", depth)) // though the value is too deep to send as a binding

	f.runQuery(fmt.Sprintf("X is 10 ** %d", depth))
	f.click(answers)
	f.awaitTexts(answers+" .value", "1"+strings.Repeat("0", depth))
}

func TestCancelStopsTheServer(t *testing.T) {
	f := start(t)
	f.open("")
	for _, cancel := range []func(){func() { f.press(kb.Escape) }, func() { f.click("#result button") }} {
		f.replaceText("between(1, 1000000000000000, _), fail")
		f.press(kb.Enter)
		await(f, "running queries", 1, f.queries.Load)
		cancel()
		f.awaitTexts("#result", "The query was cancelled.")
		await(f, "running queries", 0, f.queries.Load)
	}

	f.press(kb.Enter)
	await(f, "running queries", 1, f.queries.Load)
	f.runQuery("X = next")
	f.awaitTexts(answers, "true next")
	f.press(kb.Enter)
	f.awaitTexts(queryText, "X = next") // Enter runs it, and adds no line
	await(f, "running queries", 0, f.queries.Load)
}

func TestHistory(t *testing.T) {
	f := start(t)
	f.open("")
	for _, goal := range []string{"X = 1", "X = 2", "X = 1", "X = 3"} {
		f.runQuery(goal)
	}
	f.open("")
	f.press("draft")
	f.press(kb.ArrowUp + kb.ArrowUp)
	f.awaitTexts(queryText, "X = 1")
	f.press(kb.ArrowDown + kb.ArrowDown + kb.ArrowDown)
	f.press(kb.Enter, chromedp.ModifierShift)
	f.awaitTexts(queryText, "draft\n")

	f.click("#history-open")
	f.awaitTexts(".history li", "X = 3", "X = 1", "X = 2")
	f.checkLayoutAndLabels("history")
	f.press(kb.Tab + kb.Tab + kb.Enter)
	f.awaitTexts(answers, "true 2")

	f.click("#history-open")
	f.click(".history + button")
	f.click("#history-open")
	f.awaitContains("dialog", "will be listed here")
}

func TestAnEmptyDatabaseOffersTheExamples(t *testing.T) {
	f := start(t)
	f.open("")
	f.awaitTexts("#start h2", "This database is empty")
	f.checkLayoutAndLabels("empty")
	examples := [][2]string{
		{"access", "8 answers"}, {"game", "4 answers, 2 undefined"}, {"packages", "7 answers, 2 undefined"}, {"puzzles", "1 answer"},
	}
	f.awaitTrue(`document.querySelectorAll(".example").length === %s`, len(examples))
	for i, example := range examples {
		f.click("[data-example=" + example[0] + "]")
		f.awaitTexts("#result h2", example[1])
		f.click("#examples-open")
		f.awaitTrue(`[...document.querySelectorAll(".action")].filter(e => e.innerText === "Run →").length === %s`, i+1)
	}

	f.load("own", "a\n1\n")
	f.open("")
	f.awaitContains("#start", "Ask something", "belongs(X, Y)")
	f.awaitTexts(".example, #examples-open")
	f.checkLayoutAndLabels("suggestions")
}

func TestAnExampleLeavesNewerDataAlone(t *testing.T) {
	f := start(t)
	f.open("")
	f.awaitTexts("#start h2", "This database is empty")
	f.load("package", "name,size\nmine,1\n")
	f.click("[data-example=packages]")
	f.awaitContains("#start [role=alert]", "was not loaded")
	if f.count("package(_, S)") != 1 || f.programs() != "" {
		t.Error("the example was mixed into the data")
	}
}
