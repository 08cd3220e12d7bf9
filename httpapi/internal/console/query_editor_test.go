package console_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestCompletion(t *testing.T) {
	const offered = ".completions code"
	f := start(t)
	f.loadOrders()
	f.load("Old Staff", "x,X,2nd name\n1,2,3\n")
	f.putProgram("p", "ordinal(1). on.")
	f.open("")
	f.awaitContains("#start", "ordinal")

	f.press("or")
	f.awaitTexts(offered, "orders", "ordinal")
	f.press(kb.Tab + "sh")
	f.awaitTexts(offered, "shipped_on", "ship_city", "ship_postcode")
	f.press(kb.ArrowDown + kb.ArrowDown)
	f.checkLayoutAndLabels("completion")
	f.press(kb.Enter + "o")
	f.awaitTexts(queryText, "orders{ship_city: o")
	f.awaitTexts(offered)

	for typed, want := range map[string][]string{
		"orders{ship_city: f(a, '}'),\n ship_": {"shipped_on", "ship_postcode"},
		"orders{price":                         {"unit_price"},
		"'Old Staff'{":                         {"x", "'X'", "'2nd_name'"},
		`\+ Ol`:                                {"'Old Staff'"},
		"findall(X, ordi":                      {"ordinal"},
		"ordinal(O":                            nil,
		"% or":                                 nil,
	} {
		f.replaceText(typed)
		f.awaitTexts(offered, want...)
	}

	f.replaceText("on, ")
	f.press(" ", chromedp.ModifierCtrl)
	f.awaitTexts(offered, "'Old Staff'", "on", "orders", "ordinal")
	f.press(kb.Escape)
	f.awaitTexts(offered)
	f.replaceText("X = or")
	f.press(kb.Enter) // no candidate was chosen, so this runs the query
	f.awaitTexts(answers, "true or")
	f.awaitTexts(offered)
}

func TestTheQueryIsInTheAddress(t *testing.T) {
	const datalog = `document.querySelector("#datalog").checked`
	const awkward = "X > 1, member(X, [1, 2]), Y = 'a+b&c=%20#?'"
	f := start(t)
	f.open("")
	f.runQuery("X = first")
	f.click("#datalog")
	f.runQuery(awkward)
	f.awaitTexts(answers, "true 2 a+b&c=%20#?")

	evaluate[chromedp.Void](f, `history.back()`)
	f.awaitTexts(answers, "true first")
	f.awaitTrue("!" + datalog)
	evaluate[chromedp.Void](f, `history.back()`)
	f.awaitTexts("#start h2", "This database is empty")
	f.awaitTexts(queryText, "")
	evaluate[chromedp.Void](f, `history.go(2)`)
	f.awaitTexts(queryText, awkward)

	f.click(`nav [href="#load"]`)
	f.click(`nav [href="#query"]`)
	f.awaitTrue(`location.hash.endsWith("&datalog=true")`)
	evaluate[chromedp.Void](f, `localStorage.clear()`)
	f.do(chromedp.Reload())
	f.awaitTexts(answers, "true 2 a+b&c=%20#?")
	f.awaitTrue(datalog)

	evaluate[string](f, `location.hash = "#query?q=today(D)&now=2024-02-29"`)
	f.awaitTexts(answers, "true 2024-02-29")
	f.click("#now")
	f.replaceText("1999-12-31T12:00:00Z")
	f.press(kb.Enter)
	f.awaitTexts(answers, "true 1999-12-31")
	f.click(answers)
	f.awaitTexts("#explanation h2", "Why this is true")
}
