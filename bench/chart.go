package main

import (
	"bytes"
	"fmt"
	"math"
)

// The geometry of the chart, in pixels.
const (
	chartWidth = 760
	margin     = 20
	plotLeft   = 150
	plotRight  = 640
	plotTop    = 84
	rowHeight  = 20
)

const (
	inkColour    = "#1f2328"
	gridColour   = "#d1d9e0"
	metColour    = "#2f81f7"
	missedColour = "#e8790c"
)

// The chart paints its own background, so it is legible on any page, even where a viewer ignores
// this style for dark mode.
const darkStyle = `<style>@media (prefers-color-scheme: dark) {
.card { fill: #0d1117 } text, .target { fill: #e6edf3 } .card, .grid { stroke: #3d444d }
}</style>`

// A panel is a titled part of the chart.
type panel struct {
	title    string
	outcomes []outcome
}

// A chart has a logarithmic axis from 10^low to 10^high.
type chart struct {
	bytes.Buffer
	low, high float64
}

// drawChart draws each speed-up as a bar from 1×, and its target as a tick.
func drawChart(panels []panel) []byte {
	drawing := &chart{high: 1}
	rows := 0
	for _, p := range panels {
		rows += 1 + len(p.outcomes)
		for _, o := range p.outcomes {
			drawing.include(o.target)
			if o.compared() {
				drawing.include(o.speedup())
			}
		}
	}
	bottom := plotTop + rows*rowHeight
	drawing.drawFrame(bottom)
	y := plotTop + rowHeight/2
	for _, p := range panels {
		drawing.text(margin, y, `font-weight="bold"`, p.title)
		y += rowHeight
		for _, o := range p.outcomes {
			drawing.drawRow(y, o)
			y += rowHeight
		}
	}
	drawing.WriteString("</svg>\n")
	return drawing.Bytes()
}

// include widens the axis to whole powers of ten around ratio.
func (c *chart) include(ratio float64) {
	if ratio > 0 {
		c.low = min(c.low, math.Floor(math.Log10(ratio)))
		c.high = max(c.high, math.Ceil(math.Log10(ratio)))
	}
}

// x returns the horizontal position of a ratio on the axis.
func (c *chart) x(ratio float64) int {
	return plotLeft + int((plotRight-plotLeft)*max(0, math.Log10(ratio)-c.low)/(c.high-c.low))
}

func (c *chart) drawFrame(bottom int) {
	const title = "Speed-up over SWI-Prolog, cold"
	height := bottom + 2*margin
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="13" role="img">`+"\n<title>%s</title>\n%s\n",
		chartWidth, height, title, darkStyle)
	fmt.Fprintf(c, `<rect class="card" x="0.5" y="0.5" width="%d" height="%d" rx="6" fill="#ffffff" stroke="%s"/>`+"\n",
		chartWidth-1, height-1, gridColour)
	c.text(margin, 28, `font-size="16" font-weight="bold"`, title)

	const legend = 56
	c.bar(margin, margin+12, legend, metColour)
	c.text(margin+18, legend, "", "meets its target")
	c.bar(160, 172, legend, missedColour)
	c.text(178, legend, "", "misses it")
	c.tick(266, legend)
	c.text(276, legend, "", "target")

	for exponent := c.low; exponent <= c.high; exponent++ {
		ratio := math.Pow(10, exponent)
		fmt.Fprintf(c, `<line class="grid" x1="%d" x2="%[1]d" y1="%d" y2="%d" stroke="%s"/>`+"\n",
			c.x(ratio), plotTop, bottom, gridColour)
		c.text(c.x(ratio), bottom+14, `text-anchor="middle"`, fmt.Sprintf("%.6g×", ratio))
	}
}

func (c *chart) drawRow(y int, result outcome) {
	c.text(plotLeft-10, y, `text-anchor="end"`, result.name)
	label := "not compared"
	if result.compared() {
		colour := metColour
		if !result.meetsSpeedTarget() {
			colour = missedColour
		}
		c.bar(c.x(1), c.x(result.speedup()), y, colour)
		label = fmt.Sprintf("%s of %g×", formatRatio(result.speedup()), result.target)
	}
	c.tick(c.x(result.target), y)
	c.text(chartWidth-margin, y, `text-anchor="end"`, label)
}

func (c *chart) bar(from, to, y int, colour string) {
	fmt.Fprintf(c, `<rect x="%d" y="%d" width="%d" height="12" fill="%s"/>`+"\n",
		min(from, to), y-6, max(to-from, from-to, 1), colour)
}

func (c *chart) tick(x, y int) {
	fmt.Fprintf(c, `<rect class="target" x="%d" y="%d" width="2" height="16" fill="%s"/>`+"\n", x-1, y-8, inkColour)
}

// text draws one line of text, centred vertically on y.
func (c *chart) text(x, y int, attributes, text string) {
	fmt.Fprintf(c, `<text x="%d" y="%d" fill="%s" %s>%s</text>`+"\n", x, y+4, inkColour, attributes, text)
}
