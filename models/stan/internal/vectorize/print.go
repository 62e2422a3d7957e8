package vectorize

import (
	"fmt"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// String lists the instructions, one on each line. A cell in brackets serves all lanes.
func (p *Plan) String() string {
	var text strings.Builder
	for _, step := range p.Steps {
		for _, code := range append([][]kernels.Instruction{step.Instructions}, step.Parts...) {
			for _, in := range code {
				fmt.Fprintf(&text, "%d = %s×%d", in.Dst, in.Op, in.N)
				for i, cell := range []int32{in.A, in.B, in.C} {
					if in.Scalars>>i&1 != 0 {
						fmt.Fprintf(&text, " [%d]", cell)
					} else if i < in.Op.Operands() || in.Op.Operands() == 0 {
						fmt.Fprintf(&text, " %d", cell)
					}
				}
				text.WriteByte('\n')
			}
		}
		if a := step.Action; a != nil {
			fmt.Fprintf(&text, "%d = %s×%d %v\n", a.Out.From, a.name(), a.Out.N, a.In)
		}
	}
	return text.String()
}

func (a *Action) name() string {
	switch {
	case a.Function != nil:
		return "apply " + a.Function.Name
	case a.Variate != nil:
		return "draw " + a.Variate.Name
	}
	return "call " + a.Call.Routine.Key
}
