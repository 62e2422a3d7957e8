package summaryview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// Modes returns the list of the posterior's modes between an introduction and a warning. The summary
// must have some.
func (v *View) Modes() table.Document {
	var rows [][]table.Cell
	for i, mode := range v.summary.Modes {
		rows = append(rows, []table.Cell{table.Text(fmt.Sprint(i + 1)), table.Fixed(mode.Mass, 3), table.Fixed(mode.Share, 3), table.Text(setApartBy(mode))})
	}
	return table.Document{
		Before: []table.Paragraph{table.Sayf("The posterior has %s. A mean taken across them, as in the table above, may describe none of them.",
			wording.Count(len(rows), "mode"))},
		Table: table.Of([]string{"mode", "mass", "share of draws", "set apart by"}, rows, func(row []table.Cell) []table.Cell { return row }),
	}
}

func setApartBy(mode diag.Mode) string {
	var parts []string
	for _, name := range mode.Variables {
		if at := slices.IndexFunc(mode.Values, func(v diag.ModeValue) bool { return v.Name == name }); at >= 0 {
			parts = append(parts, fmt.Sprintf("%s = %.3g", name, mode.Values[at].Value))
		}
	}
	return strings.Join(parts, ", ")
}
