package main

import (
	"github.com/manychain/manychain/cmd/manychain/internal/batch"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

// These are the parts of each command's JSON that the tests read.
type (
	batchOutput    struct{ Jobs []batch.Result }
	simulation     struct{ Y []float64 }
	preparedSeries struct {
		Values, Holdout []float64
		Times           []series.Time
	}
	fittedResult struct {
		Warnings []string
		predict.InSample
	}
	forecastResult struct {
		Warnings []string
		Seed     uint64
		predict.Outlook
	}
)
