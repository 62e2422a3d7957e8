package diag

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/wording"
)

func (a *analysis) checkDivergences(column int) {
	draws, chains := a.countDivergences(column)
	a.summary.HMC.Divergences = draws
	if draws == 0 {
		a.checkTails()
		return
	}
	message := a.ofAllDraws(draws, findings.Of(a.draws).Reading.CutDraws, chains) + " diverged, so part of the posterior may have been missed. "
	names, places := a.gatherings(column)
	if names != nil {
		message += "They gather where " + wording.List(places) + ". "
	}
	switch found := findings.Of(a.draws).Run; {
	case found != nil && len(found.Retries) > 0:
		message += "Smaller steps have not cured that, so reparameterise"
	case float64(draws) > findings.FewDivergences*float64(a.summary.Chains*a.summary.Draws):
		message += "A higher target acceptance rate (Stan's adapt_delta) seldom cures so many, so reparameterise"
	default:
		message += "Raise the target acceptance rate (Stan's adapt_delta), or reparameterise"
	}
	a.add(CodeDivergences, names, chains, message+": a hierarchical model often needs the non-centred form.")
}

// drawIndex is the place of one draw.
type drawIndex struct{ chain, draw int }

// gatherings returns the parameters at one end of whose range the divergences gather, the clearest
// first, and a clause on each.
func (a *analysis) gatherings(divergent int) (names, places []string) {
	// A mean rank this far from a half is worth telling of, once it is clearly no accident.
	const leastShift, most = 0.15, 4
	events, spells := a.divergenceEvents(divergent)
	isTransformed := familyTest(nil)
	if findings.Of(a.draws).Run != nil {
		isTransformed = familyTest(findings.Of(a.draws).Run.Transformed)
	}
	variables := a.summary.Variables
	shifts := make([]float64, len(variables))
	a.team.each(len(variables), func(_, i int) {
		if v := &variables[i]; !v.Generated && v.Name != "lp__" && !isTransformed(v.Name) && a.findings[i].nonFinite == nil {
			shifts[i] = a.meanRank(a.sources[i], events) - 0.5
		}
	})
	chance := (2 + math.Sqrt(2*math.Log(float64(len(variables))))) / math.Sqrt(12*float64(min(spells, len(events))))
	var gathered []int
	for i, shift := range shifts {
		if math.Abs(shift) > max(leastShift, chance) {
			gathered = append(gathered, i)
		}
	}
	slices.SortStableFunc(gathered, func(i, j int) int { return cmp.Compare(math.Abs(shifts[j]), math.Abs(shifts[i])) })
	for _, i := range gathered[:min(len(gathered), most)] {
		end := " is low"
		if shifts[i] > 0 {
			end = " is high"
		}
		names, places = append(names, variables[i].Name), append(places, variables[i].Name+end)
	}
	return names, places
}

// divergenceEvents returns up to a few hundred divergent draws, and the number of separate spells of them.
func (a *analysis) divergenceEvents(column int) (events []drawIndex, spells int) {
	const apart, most = 5, 256
	for c := range a.draws.Chains() {
		last := -apart
		for draw, divergent := range a.draws.Chain(column, c) {
			if divergent >= 1 && draw-last >= apart {
				spells++
			}
			if divergent >= 1 {
				events, last = append(events, drawIndex{c, draw}), draw
			}
		}
	}
	kept := min(len(events), most)
	for i := range kept {
		events[i] = events[i*len(events)/kept]
	}
	return events[:kept], spells
}

// meanRank returns the chance that a variable is higher at one of the events than at any draw.
func (a *analysis) meanRank(read source, events []drawIndex) float64 {
	const compared = 512
	values, one := make([]float64, len(events)), make([]float64, 1)
	for i, event := range events {
		read(values[i:i+1], event.chain, event.draw)
	}
	slices.Sort(values)
	total, higher := a.summary.Chains*a.summary.Draws, 0.0
	for i := range compared {
		at := int(int64(i) * int64(total) / compared)
		read(one, at/a.summary.Draws, at%a.summary.Draws)
		below := sort.SearchFloat64s(values, one[0])
		notAbove := sort.Search(len(values), func(j int) bool { return values[j] > one[0] })
		higher += float64(len(values)) - float64(below+notAbove)/2
	}
	return higher / float64(compared*len(values))
}

// checkTails fails draws without divergences if smaller steps have let them further into a tail. The
// step size then shapes the draws, as it does in a funnel, and yet smaller steps might go further still.
func (a *analysis) checkTails() {
	found := findings.Of(a.draws).Run
	if found == nil || len(found.Retries) == 0 || a.summary.Draws == 0 {
		return
	}
	var names []string
	values := make([]float64, a.summary.Draws)
	for _, tail := range found.Retries[len(found.Retries)-1].Tails {
		i := slices.IndexFunc(a.summary.Variables, func(v Variable) bool { return v.Name == tail.Variable })
		if i < 0 || slices.Contains(names, tail.Variable) || a.alignment.labels(a.columns[i]) {
			continue
		}
		beyond := 0
		for c := range a.summary.Chains {
			a.sources[i](values, c, 0)
			for _, x := range values {
				if tail.Upper && x > tail.Beyond || !tail.Upper && x < tail.Beyond {
					beyond++
				}
			}
		}
		if float64(beyond) > tail.Share*float64(a.summary.Chains*a.summary.Draws) {
			names = append(names, tail.Variable)
		}
	}
	if names != nil {
		a.add(CodeDivergences, names, nil, fmt.Sprintf(
			"Smaller steps ended the divergences, but took the chains further into a tail of %s, so part of the posterior may still be missed. "+
				"Reparameterise: a hierarchical model often needs the non-centred form.", wording.List(names)))
	}
}
