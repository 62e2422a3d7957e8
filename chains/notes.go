package chains

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
)

// note adds a sentence to the notes, once.
func (d *Draws) note(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(d.Notes, sentence) {
		d.Notes = append(d.Notes, sentence)
	}
}

// listNames spells each name once, and more of them than [wording.List] does, since a note must say
// what became of each column.
func listNames(names []string) string {
	const most = 30
	var distinct []string
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] && name != "" {
			seen[name], distinct = true, append(distinct, name)
		}
	}
	if len(distinct) > most {
		distinct = append(distinct[:most], fmt.Sprintf("%d more", len(distinct)-most))
	}
	if last := len(distinct) - 1; last > 0 {
		return strings.Join(distinct[:last], ", ") + " and " + distinct[last]
	}
	return strings.Join(distinct, "")
}

// noteRoles says what became of the table's columns that are no variables.
func (l *layout) noteRoles(d *Draws, options ReadOptions) {
	var clauses []string
	add := func(names []string, one, several string) {
		if len(names) > 0 {
			clauses = append(clauses, listNames(names)+" "+wording.Agree(len(names), one, several))
		}
	}
	if l.rowNames != nil {
		clauses = append(clauses, "the first column holds row names")
	}
	add(l.headingsOf(l.chain, l.subchain), "labels the chains", "label the chains")
	add(l.headingsOf(l.iteration), "numbers the draws", "")
	add(l.repeated, "is a further index", "are further indices")
	add(l.sampler, "is the sampler's record", "are the sampler's records")
	add(l.placeholders, "is a placeholder", "are placeholders")
	if clauses != nil {
		d.note("Not variables: %s.", strings.Join(clauses, "; "))
	}
	d.noteGroups(l.otherGroups)
	if l.headless {
		d.note("There is no header, so every column is read as a variable, named V1, V2 and so on. " +
			"If one is an index, name it with --chain-column or --draw-column. GetDist's weights need the .paramnames file beside the chains.")
	}
	if l.tool.keepsBurnIn && options.Warmup == 0 && options.WarmupShare == 0 {
		d.note("This looks like the output of %s, which includes the burn-in (warm-up) unless you removed it. None was dropped; to drop some, add for example --warmup 10%%.", l.tool.name)
	}
	if slices.ContainsFunc(l.headingsOf(l.chain, l.subchain), func(heading string) bool { return strings.EqualFold(heading, "walker") }) {
		d.noteWalkers()
	}
}

func (l *layout) headingsOf(cells ...int) (headings []string) {
	for _, cell := range cells {
		if cell >= 0 {
			headings = append(headings, cmp.Or(l.headings[cell], fmt.Sprint("column ", cell+1)))
		}
	}
	return headings
}

func (d *Draws) noteGroups(groups []string) {
	if len(groups) > 0 {
		d.note("Left out, as no draws of the posterior's variables: ArviZ's %s.", listNames(groups))
	}
}

func (d *Draws) noteWalkers() {
	d.note("Each walker is read as a chain. The walkers of one ensemble are not independent, so R-hat and ESS may flatter them; run a second ensemble to compare.")
}

// noteModels says so if Stan's files name different models.
func noteModels(d *Draws, tables []*table) {
	var models []string
	for _, t := range tables {
		if model := t.settings["model"]; model != "" && t.settings.byStan() && !slices.Contains(models, model) {
			models = append(models, model)
		}
	}
	if len(models) > 1 {
		d.note("The files come from different Stan models (%s), and are judged as chains of one. Check that they belong together.", listNames(models))
	}
}

// noteSuspects points out variables that look like an index or like weights under an unknown heading.
func (u *uneven) noteSuspects() {
	const leastToTell = 10
	var counters, labels, weights []string
	for column, name := range u.Names {
		switch key := strings.ToLower(name); {
		case !IsVariable(name) || slices.Min(u.lengths) < leastToTell:
		case u.countsUp(column):
			counters = append(counters, name)
		case u.chains == 1 && labelsEqualRuns(u.whole(column, 0)):
			labels = append(labels, name)
		case slices.Contains([]string{"weight", "weights", "log_weight", "log_weights", "logweight", "logwt", "multiplicity"}, key):
			weights = append(weights, name)
		}
	}
	if counters != nil {
		u.note("Read as a variable, though it counts up: %s. If it numbers the draws, add --draw-column %s.", listNames(counters), counters[0])
	}
	if labels != nil {
		u.note("Read as a variable, though it looks like a label: %s. If it labels the chains, add --chain-column %s.", listNames(labels), labels[0])
	}
	if weights != nil {
		u.note("Read as a variable: %s. If it weights the rows, give its logarithms in a column headed %s instead.", listNames(weights), logWeightHeading)
	}
}

// labelsEqualRuns reports whether whole numbers rise in runs of one length, as in 1, 1, 1, 2, 2, 2.
func labelsEqualRuns(values []float64) bool {
	run := slices.IndexFunc(values, func(x float64) bool { return x != values[0] })
	if run < 2 || len(values)%run != 0 || !isWhole(values[0]) {
		return false
	}
	for i, x := range values {
		if x != values[0]+float64(i/run) {
			return false
		}
	}
	return true
}
