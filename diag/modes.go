package diag

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/wording"
)

// Mode is one of several regions of the posterior that the model's own search found.
type Mode struct {
	// Mass is the mode's share of the posterior, found without the chains, and MassError its standard error.
	Mass      float64 `json:"mass"`
	MassError float64 `json:"mass_error"`
	// Share is the share of the draws that lie in the mode.
	Share float64 `json:"share"`
	// Variables names the few that set the mode apart from the heaviest, the most telling first. The
	// heaviest mode lists those of the others.
	Variables []string `json:"variables"`
	// Values is a typical point of the mode.
	Values []ModeValue `json:"values"`
}

// ModeValue is a variable's typical value in a mode.
type ModeValue struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// missed reports whether a heavy mode has far from its share of the draws: further than the errors of
// the weighing and of the draws explain, or under half or over one and a half times its mass.
func (m *Mode) missed(draws int) bool {
	if m.Mass < findings.Heavy {
		return false
	}
	effective := float64(min(draws, 1000))
	chance := max(4.5*math.Sqrt(m.Mass*(1-m.Mass)/effective), 0.01)
	return m.Share < m.Mass/10 || math.Abs(m.Share-m.Mass) > min(chance, m.Mass/2)+3*m.MassError
}

// checkModes lists the modes, the heaviest first, and fails if one was missed.
func (a *analysis) checkModes() {
	s := a.summary
	modes := listModes(findings.Of(a.draws).Run)
	if len(modes) < 2 {
		return
	}
	s.Modes = modes
	var seen, variables []string
	unvisited := false
	for i, mode := range modes {
		if mode.missed(s.Chains * s.Draws) {
			seen = append(seen, fmt.Sprintf("mode %d has %s of the mass and %s of the draws", i+1, wording.Percent(mode.Mass), wording.Percent(mode.Share)))
			unvisited = unvisited || mode.Share == 0
			variables = appendNew(variables, mode.Variables)
		}
	}
	if seen == nil {
		return
	}
	advice := "The chains pass between the modes too seldom. Run them for longer; if that does not help, use priors or constraints that leave one mode."
	if unvisited {
		advice = "These draws leave out part of the posterior. Use priors or constraints that leave one mode, or fit each mode on its own."
	}
	a.add(CodeMissedMode, variables, nil, capital(strings.Join(seen, "; "))+". "+advice)
}

// listModes returns the modes that hold some of the mass or of the draws.
func listModes(found *findings.Run) []Mode {
	if found == nil {
		return nil
	}
	counts, total := make([]float64, len(found.Modes)), 0.0
	for _, chain := range found.Chains {
		for i, count := range chain.InMode[:min(len(chain.InMode), len(counts))] {
			counts[i], total = counts[i]+float64(count), total+float64(count)
		}
	}
	var listed []int
	for i, mode := range found.Modes {
		if total > 0 && (mode.Mass >= findings.Negligible || counts[i]/total >= findings.Heavy) {
			listed = append(listed, i)
		}
	}
	if len(listed) < 2 {
		return nil
	}
	slices.SortStableFunc(listed, func(i, j int) int { return cmp.Compare(found.Modes[j].Mass, found.Modes[i].Mass) })
	modes := make([]Mode, len(listed))
	for place, i := range listed {
		mode := found.Modes[i]
		modes[place] = Mode{Mass: mode.Mass, MassError: mode.Error, Share: counts[i] / total}
		if place > 0 {
			modes[place].Variables = setApart(found.Names, mode, found.Modes[listed[0]])
			modes[0].Variables = appendNew(modes[0].Variables, modes[place].Variables)
		}
		for column, value := range mode.Centre[:min(len(mode.Centre), len(found.Names))] {
			modes[place].Values = append(modes[place].Values, ModeValue{found.Names[column], value})
		}
	}
	modes[0].Variables = modes[0].Variables[:min(len(modes[0].Variables), mostApart+1)]
	return modes
}

func appendNew(names, more []string) []string {
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// mostApart limits the variables that are said to set a mode apart from the heaviest.
const mostApart = 3

// setApart names the variables in which two modes lie the most spreads apart.
func setApart(names []string, one, other findings.Mode) (apart []string) {
	const clearly = 2
	gaps := make([]float64, min(len(names), len(one.Centre), len(other.Centre)))
	order := make([]int, len(gaps))
	for i := range gaps {
		order[i] = i
		spread := 0.0
		if i < min(len(one.Spread), len(other.Spread)) {
			spread = (one.Spread[i] + other.Spread[i]) / 2
		}
		if spread == 0 {
			spread = (math.Abs(one.Centre[i]) + math.Abs(other.Centre[i])) / 10
		}
		if spread > 0 && names[i] != "lp__" {
			gaps[i] = math.Abs(one.Centre[i]-other.Centre[i]) / spread
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(gaps[j], gaps[i]) })
	for place, i := range order[:min(mostApart, len(order))] {
		if place == 0 || gaps[i] > clearly {
			apart = append(apart, names[i])
		}
	}
	return apart
}
