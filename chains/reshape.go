package chains

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/manychain/manychain/internal/text/wording"
)

// reshape does what only a table's values can settle: it drops spare indices and marked warm-up,
// deals out chains that stand side by side, and repeats weighted rows.
func (u *uneven) reshape(l *layout) error {
	u.dropSpareIndices(l.spare)
	if err := u.dropMarkedWarmup(l.tool.warmup); err != nil {
		return err
	}
	if l.chain < 0 {
		if err := u.splitSideBySide(); err != nil {
			return err
		}
	}
	if !l.settings.byStan() {
		u.findSamplerColumns()
		u.noteSuspects()
	}
	return u.repeatByWeight()
}

// findSamplerColumns knows the sampler's records and weights whose names were not plain headings, as in a long table.
func (u *uneven) findSamplerColumns() {
	columns := make(map[string]int, len(u.Names))
	for column, name := range u.Names {
		columns[strings.ToLower(name)] = column
	}
	if column, ok := columns[logWeightHeading]; ok && u.Index(logWeightColumn) < 0 {
		u.Names[column] = logWeightColumn
	}
	t := recognise(columns, "")
	var found []string
	for column, name := range u.Names {
		statistic, grouped := cutStatisticsGroup(name)
		if !grouped && !t.isSamplers(name) {
			continue
		}
		if own := samplerColumn(strings.ToLower(statistic)); u.Index(own) < 0 {
			u.Names[column], found = own, append(found, name)
		}
	}
	if found != nil {
		u.note("Not variables: the sampler's records (%s).", listNames(found))
	}
}

// cutStatisticsGroup takes ArviZ's group off a flattened heading such as sample_stats.diverging.
func cutStatisticsGroup(heading string) (statistic string, found bool) {
	rest, found := strings.CutPrefix(heading, "sample_stats")
	if !found || len(rest) < 2 || !strings.ContainsAny(rest[:1], "._/:") || !IsVariable(heading) {
		return heading, false
	}
	return rest[1:], true
}

func isWhole(x float64) bool { return x == math.Trunc(x) && !math.IsInf(x, 0) }

// hasEqualSteps reports whether a column holds whole numbers that change by one step in every chain,
// and whether accept takes that step.
func (u *uneven) hasEqualSteps(column int, accept func(step float64) bool) bool {
	for chain := range u.chains {
		values := u.whole(column, chain)
		for i, x := range values {
			if !isWhole(x) || i > 0 && (x-values[i-1] != values[1]-values[0] || !accept(x-values[i-1])) {
				return false
			}
		}
	}
	return true
}

func (u *uneven) countsUp(column int) bool {
	return u.hasEqualSteps(column, func(step float64) bool { return step > 0 })
}

// dropSpareIndices settles columns such as "draw" beside ".iteration", which may be the model's own.
func (u *uneven) dropSpareIndices(names []string) {
	for _, name := range names {
		column := u.Index(name)
		if column < 0 {
			continue
		}
		labelsChains := strings.HasPrefix(strings.ToLower(name), "chain")
		if u.hasEqualSteps(column, func(step float64) bool { return labelsChains && step == 0 || !labelsChains && step > 0 }) {
			u.remove(name)
			u.note("The column %s is a further index, and no variable.", name)
		} else {
			u.note("The column %s is read as a variable, and not as an index.", name)
		}
	}
}

// dropMarkedWarmup drops the opening rows that a column marks with 1. A column with any other
// pattern is the model's own.
func (u *uneven) dropMarkedWarmup(name string) error {
	column := u.Index(name)
	if column < 0 {
		return nil
	}
	marked, total := make([]int, u.chains), 0
	for chain := range marked {
		marks := u.whole(column, chain)
		for marked[chain] < len(marks) && marks[marked[chain]] == 1 {
			marked[chain]++
		}
		if slices.ContainsFunc(marks[marked[chain]:], func(x float64) bool { return x != 0 && !math.IsNaN(x) }) {
			u.note("The column %s does not mark an opening stretch of each chain, so it is read as a variable.", name)
			return nil
		}
		if marked[chain] == len(marks) {
			return fmt.Errorf("%s: column %q marks every draw of chain %d as warm-up; wait for the sampler, or leave the chain out", u.file, name, chain+1)
		}
		total += marked[chain]
	}
	u.remove(name)
	for chain, count := range marked {
		for column := range u.Names {
			values := u.whole(column, chain)
			copy(values, values[count:])
		}
		u.lengths[chain] -= count
	}
	u.note("The column %s marks %s as warm-up, which the draws leave out.", name, wording.Count(total, "row"))
	return nil
}

// chainPrefix matches what R's write.csv makes of a list or array of chains: NIMBLE's chain1.mu and
// samples.chain1.mu, RStan's chain:1.mu and chain.1.mu, and posterior's 1.mu.
var chainPrefix = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?i:(?:samples\.)?chain[:._ ]?)?(\d+)\.(.+)$`) })

// splitSideBySide makes chains of columns such as chain1.mu and chain2.mu, if every column is one of them.
func (u *uneven) splitSideBySide() error {
	var labels, names []string
	seen, columns := map[[2]string]bool{}, map[[2]string]int{}
	for column, heading := range u.Names {
		parts := chainPrefix().FindStringSubmatch(heading)
		if parts == nil {
			return nil
		}
		label, name := parts[1], parts[2]
		if !seen[[2]string{label, ""}] {
			labels = append(labels, label)
		}
		if !seen[[2]string{"", name}] {
			names = append(names, name)
		}
		seen[[2]string{label, ""}], seen[[2]string{"", name}], columns[[2]string{label, name}] = true, true, column
	}
	if len(labels) < 2 {
		return nil
	}
	if len(columns) != len(u.Names) || len(columns) != len(labels)*len(names) {
		return fmt.Errorf("%s has chains side by side, as in %q, but not the same variables in each; remove those that some chain lacks", u.file, u.Names[0])
	}
	slices.SortFunc(labels, func(a, b string) int { return cmp.Compare(naturalKey(a), naturalKey(b)) })
	u.note("The table has %d chains side by side: %s and its like are read as one variable, %s.", len(labels), u.Names[0], names[0])
	var lengths []int
	for _, length := range u.lengths {
		lengths = append(lengths, slices.Repeat([]int{length}, len(labels))...)
	}
	return u.rebuild(names, lengths, func(dst []float64, column, chain int) {
		copy(dst, u.whole(columns[[2]string{labels[chain%len(labels)], names[column]}], chain/len(labels)))
	})
}
