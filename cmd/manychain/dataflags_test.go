package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDataFlagsReachPlansAndStoredRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"y.csv":     "a,b,y\n2002,3,ND\n2002,2,4.5\n2002,1,3\n2001,12,8\n2001,11,1\n2001,10,6\n2001,9,2\n2001,8,-1\n",
		"plan.toml": "seed = 1\ndraws = 20\nmissing = ['ND', -1]\n[[job]]\nname = 'j'\nmodel = 'ar'\ndata = 'y.csv'\ntime = ['a', 'b']\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, args := range []string{"run ar y.csv --time a,b --missing ND --missing -1 --draws 20 --seed 1 --out run", "batch plan.toml --out study"} {
		if done := call(t, strings.Fields(args)...); done.status != 0 {
			t.Fatalf("%s: %s", args, done.stderr)
		}
	}
	if err := os.Remove("y.csv"); err != nil {
		t.Fatal(err)
	}
	// The fit runs from September to February, and its first value serves only as a lag.
	for _, run := range []string{"run", filepath.Join("study", "j")} {
		done := call(t, "fitted", run, "--format", "csv")
		if !strings.Contains(done.stdout, "\n2001-10,6,") || !strings.Contains(done.stdout, "\n2002-02,4.5,") || strings.Count(done.stdout, "\n") != 6 {
			t.Errorf("%s gave %s%s", run, done.stdout, done.stderr)
		}
	}
}
