// Command modes tests the mixtures' verdict on simulated data sets whose posteriors often have several
// modes. It runs each with the default settings, and compares the draws with a weighing of the posterior
// that shares no code with the sampler. It prints how often a run fails, and how often it passes with
// wrong draws.
//
//	go run ./bench/modes -sets 50 -seed 1
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/machine/parallel"
)

func main() {
	sets := flag.Int("sets", 50, "data sets of each kind")
	seed := flag.Uint64("seed", 1, "seed of the data and the runs")
	workers := flag.Int("workers", 0, "data sets at a time (default one for each core)")
	only := flag.String("kind", "", "try only the kinds whose names contain this")
	folder := flag.String("save", "", "folder for the data of the runs that go wrong")
	flag.Parse()
	log.SetFlags(0)
	if *sets < 1 || flag.NArg() > 0 {
		log.Fatal("modes takes no arguments but its flags, and -sets must be 1 or more")
	}

	fmt.Println("| Data | Sets | With several tops | Failed | Passed and weighed | False passes | Median draws | Most draws |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	var all []outcome
	for i, f := range families {
		if !strings.Contains(f.name, *only) {
			continue
		}
		outcomes, err := tryFamily(context.Background(), f, *seed*uint64(len(families))+uint64(i), *sets, *workers)
		if err != nil {
			log.Fatal(err)
		}
		for set, o := range outcomes {
			if err := o.note(fmt.Sprintf("%s, set %d", f.name, set+1), *folder); err != nil {
				log.Fatal(err)
			}
		}
		fmt.Println(row(f.name, outcomes))
		all = append(all, outcomes...)
	}
	if all == nil {
		log.Fatalf("no kind of data has %q in its name", *only)
	}
	fmt.Println(row("all", all))
}

func tryFamily(ctx context.Context, f family, seed uint64, sets, workers int) ([]outcome, error) {
	outcomes := make([]outcome, sets)
	return outcomes, parallel.Try(parallel.Workers(workers), sets, func(_, i int) (err error) {
		outcomes[i], err = try(ctx, f, seed, i)
		return err
	})
}

// note tells of a run that failed or passed wrongly. Given a folder, it saves the data and shows how to run them again.
func (o outcome) note(name, folder string) error {
	switch {
	case !o.passed:
		log.Printf("%s: failed with %v", name, o.reasons)
	case o.fault != "":
		log.Printf("%s: false pass: %s", name, o.fault)
	default:
		return nil
	}
	if folder == "" {
		return nil
	}
	d, path := o.dataset, filepath.Join(folder, strings.NewReplacer(", ", "-", " ", "-").Replace(name)+".csv")
	kind := "mixture"
	if d.order > 0 {
		kind = fmt.Sprintf("mixar --order %d", d.order)
	}
	log.Printf("  manychain run %s %s --components %d --variance %s --max-draws %d --seed %d", kind, path, d.components, d.variance, mostDraws, o.seed)
	text := []byte("y\n")
	for _, value := range d.y {
		text = fmt.Appendln(text, value)
	}
	return errors.Join(os.MkdirAll(folder, 0o750), os.WriteFile(path, text, 0o600))
}

func row(name string, outcomes []outcome) string {
	var several, failed, weighed, wrong int
	var draws []int
	for _, o := range outcomes {
		draws = append(draws, o.draws)
		if o.heavyTops > 1 {
			several++
		}
		if !o.passed {
			failed++
		} else if o.weighed {
			weighed++
		}
		if o.passed && o.fault != "" {
			wrong++
		}
	}
	slices.Sort(draws)
	return fmt.Sprintf("| %s | %d | %d | %d | %d | %d | %d | %d |", name, len(outcomes), several, failed, weighed, wrong, draws[len(draws)/2], draws[len(draws)-1])
}
