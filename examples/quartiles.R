# Private quartiles with dplyr. Run it from the repository's root, once the extension is built (docs/install.md):
#   Rscript examples/quartiles.R
library(dplyr, warn.conflicts = FALSE)

db <- DBI::dbConnect(duckdb::duckdb(config = list(allow_unsigned_extensions = "true")))
invisible(DBI::dbExecute(db, "LOAD 'artifacts/extension/dp_quantiles.duckdb_extension'"))

# State the column's type. A guessed type depends on single rows, and would show in the result.
people <- read.csv("examples/people.csv", colClasses = c(income = "numeric"))
duckdb::duckdb_register(db, "people", people)

# dbplyr passes an unknown function on to DuckDB. Give the quantiles as text: c(0.25, 0.5) does not become a list.
# A lazy table would draw again, and spend epsilon again, at each read. compute() draws once and stores the result.
released <- tbl(db, "people") |>
  group_by(region) |>
  summarise(quartiles = dp_quantiles(income, "0.25,0.5,0.75", 1.0, "lower=0, step=100")) |>
  filter(!is.na(quartiles)) |>
  compute()

# A region that is too small was left out above, since its name alone is private. These reads spend nothing.
result <- released |> arrange(region) |> collect()
stopifnot(identical(result, released |> arrange(region) |> collect()))
print(as.data.frame(result))

DBI::dbDisconnect(db)
