package diag

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
)

func numbers(items []int) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = strconv.Itoa(item)
	}
	return wording.List(texts)
}

// chainsThat spells chains as the subject of a verb: "chain 3 sits", "chains 2 and 5 sit".
func chainsThat(chains []int, one, several string) string {
	return chainList(chains) + " " + wording.Agree(len(chains), one, several)
}

func chainList(chains []int) string {
	return wording.Agree(len(chains), "chain ", "chains ") + numbers(chains)
}

// spellRhat keeps a failing R-hat from being rounded down to the threshold.
func spellRhat(rhat float64) string {
	switch {
	case math.IsInf(rhat, 1):
		return "infinite"
	case rhat < 1.1:
		return fmt.Sprintf("%.3f", max(rhat, MaxRhat+0.001))
	}
	return fmt.Sprintf("%.3g", rhat)
}

// roughly spells a positive number to two digits, or whole.
func roughly(x float64) string {
	if x >= 10 && x < 1e6 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.2g", x)
}

// capital begins a sentence that opens with a word of ours, not with a variable's name.
func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
