package fixpoint

import (
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
)

// countedPlan is a plan, with the rows that have left each of its nodes.
type countedPlan struct {
	form   *plan.Form
	actual map[*plan.Node]int64
}

func (r *ruleCode) counted() countedPlan {
	counted := countedPlan{r.code.Form, map[*plan.Node]int64{}}
	for _, job := range r.jobs {
		if job != nil {
			job.AddCounts(counted.actual)
		}
	}
	return counted
}

// Plans returns the text of the plans by which each predicate was, or began to be, computed
// whole. The query must have a profile.
func (e *Evaluator) Plans() map[*rule.Predicate]string {
	texts := map[*rule.Predicate]string{}
	for _, c := range e.components {
		v := c.evaluation
		if v == nil {
			continue
		}
		for _, p := range v.Members {
			if p.Owner != nil {
				continue
			}
			texts[p] = plan.PatternText(plan.OpenPattern(p)) + ": " + c.describe(plan.Normalize(e.context.Pool, plan.OpenPattern(p))) + "\n"
		}
		for _, r := range v.rules {
			if r.code == nil {
				continue
			}
			p := r.form.Pattern.Predicate
			for p.Owner != nil {
				p = p.Owner
			}
			for i, counted := range append(r.retired, r.counted()) {
				text := plan.Print(e.context.Heap, counted.form, counted.actual)
				if i > 0 {
					text = strings.Replace(text, "\n", ", planned again for larger relations\n", 1)
				}
				texts[p] += text
			}
		}
	}
	return texts
}

func (c *component) describe(form *plan.Form) string {
	text := "computed whole"
	if !c.isComplete {
		text = "partly computed whole"
	}
	if c.evaluation.usedHelpers > 0 {
		text += fmt.Sprintf(" on %d processors", c.evaluation.usedHelpers+1)
	}
	if c.demand > 0 {
		text += ", after tables proved costly"
	}
	if form.Rewrite != "" {
		text += "; " + form.Rewrite
	}
	return text
}
