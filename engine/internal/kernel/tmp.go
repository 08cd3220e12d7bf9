// Package kernel is the join kernel.
package kernel
import ("github.com/ddbd/ddbd/engine/internal/eval";"github.com/ddbd/ddbd/internal/value";"github.com/ddbd/ddbd/tabling")
type Plan struct{}
type Kernel struct{}
func PlanOf(*value.Pool, eval.Shape) *Plan { return nil }
func New(*eval.Context) *Kernel { return nil }
func (*Kernel) Bytes() int64 { return 0 }
func (*Kernel) Runner(*eval.Family, *Plan) tabling.Runner { return nil }
