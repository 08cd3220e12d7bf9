package console_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp/kb"

	"github.com/ddbd/ddbd/config"
)

// loadOrders stores a relation of 20 columns.
func (f *fixture) loadOrders() {
	f.t.Helper()
	var csv strings.Builder
	csv.WriteString("Order ID,Customer,Ordered On,Shipped On,Ship City,Ship Postcode,Country,Product,Quantity,Unit Price," +
		"Discount,Freight,Currency,Status,Priority,Sales Rep,Channel,Warehouse,Gift,Delivery Note\n")
	for i := range 40 {
		pick := func(choices ...string) string { return choices[i%len(choices)] }
		fmt.Fprintf(&csv, "%d,%s,2024-03-%02d,%s,%s,%s,%d,%.2f,%s,%.2f,EUR,%s,%d,%s,%s,W%d,%s,%s\n",
			10248+i, pick("Harbour Foods", "O'Neill & Sons", "Épicerie du Nord", "Alpine Deli", "Blue Door Café"), 1+i%28,
			pick("2024-04-02", "2024-04-05", "", "2024-04-11"), pick("Dresden,01067,Germany", "Lyon,69002,France", "São Paulo,01310,Brazil"),
			pick("Green tea", "Olive oil", "Rye bread", "Sea salt"), 1+i*37%120, 2.5+float64(i*53%400)/4, pick("0.0", "0.05", "0.1"),
			float64(i*91%700)/8, pick("shipped", "shipped", "open", "returned"), 1+i%3, pick("north", "south"), pick("web", "phone", "shop"),
			1+i%4, pick("no", "no", "yes"), pick("", "Ring twice", "Leave at the side gate"))
	}
	f.load("orders", csv.String())
}

func TestAWideRelation(t *testing.T) {
	f := start(t)
	f.loadOrders()
	f.open("")
	f.click(".suggestions button")
	f.awaitTexts("#result h2", "40 answers")
	f.awaitContains(queryText, "orders{order_id: OrderID, customer: Customer,", "delivery_note: DeliveryNote}")
	f.awaitTrue(`document.querySelectorAll("#query-editor .t-column").length === 20`)
	const oneLineEach = `[...document.querySelectorAll("#result :is(th code, .value > *)")].every(e => e.offsetHeight < 30)`
	f.awaitTrue(oneLineEach)

	f.tabTo(".sort")
	f.press(strings.Repeat(kb.ArrowRight, 8) + kb.Enter + kb.Enter)
	f.awaitTexts("[aria-sort=descending]", "Quantity")
	f.awaitTexts(answers+":first-child td:nth-child(10)", "114")
	f.checkLayoutAndLabels("wide")
	f.press(kb.Tab + kb.Enter) // the headers are one stop for Tab
	f.awaitTexts("#explanation h2", "Why this is true")
	f.awaitTrue(oneLineEach)
	f.checkLayoutAndLabels("wide-explained")
}

func TestCellsAndSorting(t *testing.T) {
	const values = answers + " .value"
	f := start(t)
	f.open("")
	f.runQuery(`member(X, ['New York', 'it''s', '10', 10, '', null, 'NULL', ' a', 'a\tb', '''10''', 'f(x)', f(x)])`)
	f.awaitTexts(values+" .text", "New York", "it's", "NULL", "f(x)")
	f.awaitTexts(values+" code", "'10'", "10", "''", "' a'", `'a\tb'`, `'\'10\''`, "f(x)")
	f.awaitTexts(values+" .null", "null")

	f.runQuery("member(X, [null, 10, 'Zoe', 9007199254740993, 9.5, f(10), adam, 9007199254740992, -2, f(9)])")
	f.click(".sort")
	f.awaitTexts(values, "-2", "9.5", "10", "9007199254740992", "9007199254740993", "adam", "Zoe", "f(9)", "f(10)", "null")
	f.awaitTexts("#result .notice")
	f.click(".sort")
	f.awaitTexts(values, "f(10)", "f(9)", "Zoe", "adam", "9007199254740993", "9007199254740992", "10", "9.5", "-2", "null")
	f.click(answers)
	f.awaitContains(rootGoal, "member(f(10),")
	f.click(".sort")
	f.awaitTexts(answers+":nth-child(-n+2) .value", "null", "10")
}

func TestDownloadHasAllTheAnswers(t *testing.T) {
	const token = "a-token-for-reading"
	f := start(t, func(c *config.Config) {
		c.Auth.Token, c.Auth.ReadToken, c.Query.Limit = "a-token-for-writing", token, 2
	})
	folder := t.TempDir()
	call(f, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	f.open("#query?q=member(X, [c, 'a, é', '=1']), p(Y)&assume=p(7)")
	f.awaitFocus("#token")
	f.press(token + kb.Enter)
	f.awaitTexts("#result h2", "First 2 answers")
	f.click(".sort")
	f.awaitContains(".sort-note", "Only the first 2 answers")
	f.click("#download")
	await(f, "the file", "X,Y,truth\nc,7,true\n\"a, é\",7,true\n'=1,7,true\n", func() string {
		content, _ := os.ReadFile(filepath.Join(folder, "answers.csv"))
		return string(content)
	})
	f.awaitTrue(`!location.href.includes(%s)`, token)

	f.runQuery("member(X, [1, 2, 4, 5, 0]), Y is 1 / X")
	f.click("#download")
	f.awaitContains(".download-failure", "zero", "No file was saved")

	f.runQuery("between(1, inf, X), X < 5")
	f.click("#download")
	await(f, "running queries", 1, f.queries.Load)
	f.press(kb.Escape)
	await(f, "running queries", 0, f.queries.Load)
	f.awaitTexts("#download", "Save CSV")
}
