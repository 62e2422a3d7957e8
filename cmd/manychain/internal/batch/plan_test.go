package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func read(t *testing.T, text string) (*Plan, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plan.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(path, Keys{Job: []string{"order", "draws", "until-ess", "prior", "missing", "time"}, Batch: []string{"workers"}})
}

func TestListsExpandAndJobsOverrideTheTop(t *testing.T) {
	plan, err := read(t, "\ufeff"+`model = "ar"
data = "y.csv"
draws = 10
workers = 2
prior = { sigma2.shape = 2, "coef.var" = [[1, 2.5]] }
[[job]]
name = "a/b"
order = [1, 2]
until-ess = 500
[job.prior]
"sigma2.shape" = [3, 4]
[[job]]
[[job]]
name = "Y"
`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, job := range plan.Jobs {
		line := job.Folder + ":"
		for _, setting := range job.Settings {
			line += " " + setting.Key + " " + setting.Value
		}
		got = append(got, line)
	}
	want := []string{
		"a_b_order=1_sigma2.shape=3: prior coef.var=1,2.5 order 1 until-ess 500 prior sigma2.shape=3",
		"a_b_order=1_sigma2.shape=4: prior coef.var=1,2.5 order 1 until-ess 500 prior sigma2.shape=4",
		"a_b_order=2_sigma2.shape=3: prior coef.var=1,2.5 order 2 until-ess 500 prior sigma2.shape=3",
		"a_b_order=2_sigma2.shape=4: prior coef.var=1,2.5 order 2 until-ess 500 prior sigma2.shape=4",
		"y: draws 10 prior coef.var=1,2.5 prior sigma2.shape=2",
		"Y_2: draws 10 prior coef.var=1,2.5 prior sigma2.shape=2",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the jobs\n%s", strings.Join(got, "\n"))
	}
	if len(plan.Settings) != 1 || plan.Jobs[0].Data != filepath.Join(filepath.Dir(plan.Path), "y.csv") {
		t.Errorf("the batch has %v, and the data are %s", plan.Settings, plan.Jobs[0].Data)
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	const job = "[[job]]\nmodel = 'ar'\ndata = 'y.csv'\n"
	for text, words := range map[string]string{
		job + job + "# note\nordr = 1":                        `line 8: unknown key "ordr"`,
		job + "[job.priors]\nx = 1":                           `line 4: unknown key "priors"`,
		"[[jobs]]\nmodel = 'ar'":                              `line 1: unknown key "jobs"`,
		"\n[job]\nmodel = 'ar'":                               "line 2: start each job",
		"\njob = [{ordr = 1}]":                                `line 2: unknown key "ordr"`,
		job + "order = []":                                    "line 4: the list of order is empty",
		job + "order = ":                                      "line 4, column",
		job + "workers = 1":                                   "line 4: workers holds for the whole batch",
		job + "[[job]]\nmodel = 'ar'":                         "line 4: this job needs",
		job + "[[job]]\nmodel = ['ar', 'AR']\ndata = 'y.csv'": `line 5: there is no model "AR"`,
		"\nmodel = 'arima'\n[[job]]\ndata = 'y.csv'":          `line 2: there is no model "arima"`,
		"draws = 1":                                           "has no jobs",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives %v, want %q", text, err, words)
		}
	}
}

func TestAPlanMayBeSavedInAnyUsualEncoding(t *testing.T) {
	for _, e := range []encoding.Encoding{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), charmap.Windows1252} {
		text, _ := e.NewEncoder().String("[[job]]\r\nname = 'année'\r\nmodel = 'ar'\r\ndata = 'y.csv'")
		if plan, err := read(t, text); err != nil || plan.Jobs[0].Name != "année" {
			t.Errorf("%v gave %v, %v", e, plan, err)
		}
	}
}

func TestMarksAndDatePartsBelongToOneJob(t *testing.T) {
	plan, err := read(t, "[[job]]\nmodel = 'ar'\ndata = 'y.csv'\nmissing = ['ND', -99.5]\ntime = ['year', 'month']")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(plan.Jobs[0].Settings); len(plan.Jobs) != 1 || got != "[{missing ND 4 false} {missing -99.5 4 false} {time year,month 5 false}]" {
		t.Errorf("got %d jobs, the first with %s", len(plan.Jobs), got)
	}
}
