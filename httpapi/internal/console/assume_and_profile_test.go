package console_test

import (
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func TestAssumedFacts(t *testing.T) {
	f := start(t)
	f.putExample("game")
	f.open("")
	assume := func(facts string) {
		f.click("#assume")
		f.replaceText(facts)
		f.press(kb.Enter)
	}
	f.runQuery("win(a)")
	f.awaitTexts("#result h2", "1 answer, 1 undefined")
	assume("move(a, 'New York').")
	f.awaitTexts("#result h2", "1 answer")
	f.awaitContains("#result .info", "move(a, 'New York')")
	f.click(answers)
	f.awaitContains("#explanation", "Why this is true", "move(a,'New York')", "assumed")
	f.checkLayoutAndLabels("assume")

	assume("size(2.0), size(123456789012345678901234567890), constructor")
	f.runQuery("constructor, size(X)")
	f.awaitTexts(answers+" .value", "2.0", "123456789012345678901234567890")

	for facts, message := range map[string]string{
		"move(a, Paris)": "single quotes", "move(a, New York)": "cannot be read", "7": "7 is not a fact", "(p :- q)": "is not a fact",
	} {
		assume(facts)
		f.awaitContains("#result [role=alert]", message)
	}
	if f.count("move(a, X)") != 1 {
		t.Error("an assumed fact was stored")
	}
}

func TestProfile(t *testing.T) {
	f := start(t)
	f.load("edge", "from,to\na,b\nb,c\n")
	f.putProgram("paths", "path(X, Y) :- edge(X, Y).\npath(X, Y) :- path(X, Z), edge(Z, Y).")
	f.open("")
	f.click("#profile")
	f.runQuery("path(a, Y)")
	f.awaitTexts("#result h2", "2 answers")
	f.awaitContains(".profile", "path/2", "edge(+,-)", "yes")
	f.awaitContains(".plans", "path(+,-)", "estimated", "actual")
	f.checkLayoutAndLabels("profile")

	f.click("#profile")
	f.runQuery("path(b, Y)")
	f.awaitTexts("#result h2", "1 answer")
	f.awaitTexts(".profile")
	f.awaitTexts(".plans")
}
