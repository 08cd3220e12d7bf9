package console_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestPredicates(t *testing.T) {
	f := start(t)
	f.putExample("game")
	f.load("Order lines", "order id,2nd,order-id,price\n1,a,b,2.5\n2,c,d,1\n")
	f.open("#predicates")
	f.awaitTexts("#predicates-list tbody tr",
		"'Order lines'/4 2 0 order id int 2nd text order-id text price float Drop",
		"move/2 0 6 game not recursive",
		"position/1 0 2 game not recursive",
		"verdict/2 0 1 game not recursive",
		"win/1 0 1 game tabled operand of tnot/1")
	f.checkLayoutAndLabels("predicates")

	f.press("order")
	f.awaitTexts("#predicates-count", "1 of 5")
	f.press(kb.Tab + kb.Enter)
	f.awaitTexts(queryText, "'Order lines'(OrderId, X2, OrderId3, Price)")
	f.awaitTexts("#result h2", "2 answers")

	f.click(`nav [href="#predicates"]`)
	f.click("#predicates-list .drop")
	f.awaitContains("dialog", "2 stored facts")
	f.press(kb.Enter) // Cancel has the focus
	f.awaitTexts("dialog")
	f.click("#predicates-list .drop")
	f.click("dialog .primary")
	f.awaitTexts("#predicates-count", "0 of 4")
}

func TestDroppingAFile(t *testing.T) {
	f := start(t)
	f.open("#load")
	f.checkLayoutAndLabels("load-empty")
	f.open("#query")
	people := f.tempFile("people.csv", "name;born;height\nana;31.12.1990;1,72\nben;01.02.1985;1,8\ncai\nben;01.02.1985;1,8\n")
	f.drop(people)
	f.awaitContains(".load [role=alert]", "line 4")

	f.tabTo("[name=on_error]")
	f.press("s" + kb.Tab + kb.Enter)
	f.awaitTexts(".load .summary", "2 facts added, 1 duplicate, 1 row rejected")
	f.awaitTexts(".load .columns li", "name text", "born date", "height float")
	f.awaitContains(".load .warning", "rejected line 4")
	f.checkLayoutAndLabels("load")
	f.click(".load .ask")
	f.awaitTexts(queryText, "people(Name, Born, Height)")
	f.awaitContains(answers, "ana 1990-12-31 1.72")

	f.drop(f.tempFile("people.csv", "name,born,height\ndee,2000-01-01,1.6\n"))
	f.awaitContains(".load:first-child", "people/3 has 2 stored facts")
	f.tabTo(".load:first-child [name=mode]")
	f.press("r")
	f.click(".load:first-child .primary")
	f.awaitContains("dialog", "Replace all its facts?")
	if f.count("people(N, _, _)") != 2 {
		t.Error("the relation was changed unasked")
	}
	f.click("dialog .primary")
	f.awaitTexts(".load:first-child .summary", "1 fact added, 2 deleted")

	f.drop(f.tempFile("tall.pl", "tall(N) :- people(N, _, H), H > 1.5.\r\n"))
	f.awaitTexts(programText, "tall(N) :- people(N, _, H), H > 1.5.\n")
	f.awaitTexts("#program-state", "Not saved")
}

func TestLoadOptions(t *testing.T) {
	f := start(t)
	f.open("#load")
	f.drop(f.tempFile("sales.csv", "id,at,total,note\n1,2024-01-31 10:05,$5.50,a\n2,NULL,\\N,b\n"))
	f.click(".load .warning:last-child .advice")
	f.press(kb.Enter)
	f.click("dialog .primary")
	f.awaitTexts(".load .summary", "2 facts added, 2 deleted")
	f.awaitContains(".load .columns", "total money")
	evaluate[bool](f, `document.querySelector(".load details").open = true`)
	for name, text := range map[string]string{
		"relation": "typed", "timezone": "Europe/Oslo", "columns": "at,total", "types": "timestamp,money",
	} {
		f.click(".load [name=" + name + "]")
		f.replaceText(text)
	}
	f.tabTo("[name=number_rows]")
	f.press("f")
	f.checkLayoutAndLabels("load-options")
	f.click(".load .primary")
	f.awaitTexts(".load .columns li", "line int", "at timestamp", "total money")
	f.click(".load .ask")
	f.awaitTexts(answers, "true 2 2024-01-31T09:05:00Z 5.5", "true 3 null null")

	f.drop(f.tempFile("nested.json", `{"a": [{"x": 1}], "b": [{"x": 2}, {"x": 3}]}`))
	f.awaitTexts(".load:first-child h2", "nested.json")
	f.awaitTrue(`document.querySelector(".load:first-child :is(.summary, [role=alert])")`)
	evaluate[bool](f, `document.querySelector(".load details").open = true`)
	for name, text := range map[string]string{"relation": "inner", "path": "b"} {
		f.click(".load [name=" + name + "]")
		f.replaceText(text)
	}
	f.press(kb.Enter)
	f.awaitTexts(".load:first-child .summary", "2 facts added")
}

func TestChosenFilesShowProgress(t *testing.T) {
	f := start(t)
	f.open("#load")
	func() {
		f.loads.Lock()
		defer f.loads.Unlock()
		// The first file is larger than the connection's buffers, so its upload stalls partway.
		f.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{
			f.tempFile("big.csv", strings.Repeat("1234567,1234567\n", 2<<20)), f.tempFile("edge.facts", "a\tb\nb\tc\n"),
		}))
		f.awaitTrue(`(bar => bar?.value > 0 && bar.value < 1)(document.querySelector("progress"))`)
		f.awaitContains(".load", "32.0 MiB", "Sending, ")
		f.checkLayoutAndLabels("load-progress")
		f.click(".report button")
		f.awaitContains(".load:last-child", "Cancelled")
		f.awaitContains(".load:first-child", "edge.facts", "Sorting and storing")
	}()
	f.awaitTexts(".load .summary", "2 facts added")
	f.click(`nav [href="#predicates"]`)
	f.awaitTexts("#predicates-list .ask", "edge/2")
}
