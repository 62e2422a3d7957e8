package chains

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/wording"
)

// The groups of ArviZ that are read.
const (
	posteriorGroup  = "posterior"
	statisticsGroup = "sample_stats"
	likelihoodGroup = "log_likelihood"
)

// logLikelihoodFamily is Stan's customary name for the pointwise log likelihood.
const logLikelihoodFamily = "log_lik"

func isLogLikelihood(name string) bool { return strings.HasPrefix(name, logLikelihoodFamily+"[") }

// markLogLikelihood keeps the verdict from resting on the pointwise log likelihood.
func markLogLikelihood(d *Draws) {
	if slices.ContainsFunc(d.Names, isLogLikelihood) {
		findings.Of(d).Run = &findings.Run{Model: findings.Model{Generated: []string{logLikelihoodFamily}}}
	}
}

// ArviZ's to_dataframe heads columns with Python tuples: the group if there are several, the variable
// with or without its indices, and then its coordinates, as in ('posterior', 'theta[0]', 'Choate').
var (
	tupleItem = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(-?[\d.]*\d)[,)]`)
	// otherGroup matches ArviZ's own groups that hold no draws of the posterior's variables.
	otherGroup = regexp.MustCompile(`^(warmup_.*|log_(likelihood|prior)|prior|.*_predictive|predictions|sample_stats_prior|unconstrained_.*)$`)
	// indexedName matches a variable with its indices, which after a first item marks that as a group.
	indexedName = regexp.MustCompile(`^\w+\[\d+(, ?\d+)*\]$`)
)

// tupleNamer names the columns of one table.
type tupleNamer struct {
	grouped       bool // the tuples start with their groups
	logLikelihood bool // that group is wanted
	points        int  // and has had so many columns
}

func newTupleNamer(headings []string, logLikelihood bool) *tupleNamer {
	has := func(prefix string) bool {
		return slices.ContainsFunc(headings, func(heading string) bool { return strings.HasPrefix(heading, prefix) })
	}
	return &tupleNamer{
		grouped:       has("('"+posteriorGroup+"', ") || has("('"+statisticsGroup+"', "),
		logLikelihood: logLikelihood && !has("('"+posteriorGroup+"', '"+logLikelihoodFamily+"["),
	}
}

// name returns a column's name, or else the group on whose account it is left out.
func (n *tupleNamer) name(heading string) (name, leftOut string) {
	if !strings.HasPrefix(heading, "('") && !strings.HasPrefix(heading, `("`) || !strings.HasSuffix(heading, ")") {
		return heading, ""
	}
	var items []string
	for _, item := range tupleItem.FindAllStringSubmatch(heading, -1) {
		items = append(items, cmp.Or(item[1:]...))
	}
	switch {
	case len(items) == 0:
		return heading, ""
	case len(items) == 1 || !n.grouped:
	case items[0] == statisticsGroup && items[1] == "lp":
		return "lp__", ""
	case items[0] == statisticsGroup:
		return samplerColumn(indexed(items[1:])), ""
	case items[0] == posteriorGroup:
		items = items[1:]
	case items[0] == likelihoodGroup && n.logLikelihood:
		n.points++
		return wording.Element(logLikelihoodFamily, n.points), ""
	case otherGroup.MatchString(items[0]) || !strings.HasSuffix(items[0], "]") && indexedName.MatchString(items[1]):
		return "", items[0]
	}
	return cmp.Or(indexed(items), heading), ""
}

// indexed spells a variable, with its coordinates as indices unless it has some.
func indexed(items []string) string {
	if len(items) == 1 || strings.HasSuffix(items[0], "]") {
		return items[0]
	}
	return items[0] + "[" + strings.Join(items[1:], ",") + "]"
}
