//! The rows that `--table` or `--query` names, and the SQL that reads them.

use super::connection::Snapshot;
use super::error::failed;
use super::types::Encoding;
use crate::input::error::Fault;
use crate::input::options::Options;
use crate::input::position::Crs;
use crate::words::{self, excerpt};

/// Every table and view but the system's, and whether the search path finds it.
const TABLES: &str = "
    SELECT n.nspname::text, c.relname::text, pg_catalog.pg_table_is_visible(c.oid)
    FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname NOT IN ('pg_catalog', 'information_schema')
    ORDER BY 1, 2";

/// What PostGIS itself adds to a database, which no list of tables should offer.
const OF_POSTGIS: [&str; 3] = ["spatial_ref_sys", "geometry_columns", "geography_columns"];

pub struct SelectedColumn {
    pub name: String,
    pub encoding: Encoding,
    /// The SQL that gives the column in its encoding.
    expression: String,
    /// The schema of the column's type. For a geometry, the extension's functions and tables are there too.
    schema: String,
    /// What is declared of the column in brackets after its type, or -1.
    modifier: i32,
}

pub struct Selection {
    pub columns: Vec<SelectedColumn>,
    pub description: String,
    /// An SQL `FROM` item called `q`, whose columns are `c0`, `c1` and so on.
    source: String,
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A statement without the semicolon that ends it, or any comments after that.
fn without_semicolon(query: &str) -> &str {
    let is_comment = |line: &str| line.trim().is_empty() || line.trim().starts_with("--");
    // With a quote after it, the semicolon may be inside a text.
    let is_end = |rest: &str| rest.lines().all(is_comment) && !rest.contains(['\'', '"', '$']);
    query
        .rsplit_once(';')
        .filter(|(_, rest)| is_end(rest))
        .map_or(query, |(statement, _)| statement)
}

impl Selection {
    pub fn new(snapshot: &Snapshot, options: &Options) -> Result<Self, Fault> {
        let (query, description) = if let Some(query) = &options.query {
            (without_semicolon(query).to_owned(), "a query of Postgres".to_owned())
        } else {
            let (schema, name) = find_table(snapshot, options.table.as_deref())?;
            let query = format!("SELECT * FROM {}.{}", quoted(&schema), quoted(&name));
            (query, format!("the table {}.{} of Postgres", excerpt(&schema), excerpt(&name)))
        };
        // This also refuses all but one whole statement, so the query can safely be put in brackets.
        let statement = snapshot.ask(snapshot.client.prepare(&query))?;
        if statement.columns().is_empty() {
            return Err(Fault::Told("it gives no columns. Give a SELECT as --query".to_owned()));
        }
        let aliases: Vec<String> =
            (0..statement.columns().len()).map(|n| format!("c{n}")).collect();
        let column = |(own, alias): (&tokio_postgres::Column, &String)| {
            let (encoding, expression) = Encoding::of(own.type_(), alias);
            SelectedColumn {
                name: own.name().to_owned(),
                encoding,
                expression,
                schema: quoted(own.type_().schema()),
                modifier: own.type_modifier(),
            }
        };
        Ok(Self {
            columns: statement.columns().iter().zip(&aliases).map(column).collect(),
            description,
            // The query may end in a comment.
            source: format!("({query}\n) AS q({})", aliases.join(", ")),
        })
    }

    /// The numbers of the columns that hold geometries.
    pub fn geometries(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len())
            .filter(|&number| self.columns[number].encoding == Encoding::Geometry)
    }

    pub fn copy_statement(&self) -> String {
        let columns: Vec<&str> = self.columns.iter().map(|column| &*column.expression).collect();
        format!(
            "COPY (SELECT {} FROM {}) TO STDOUT (FORMAT binary)",
            columns.join(", "),
            self.source
        )
    }

    /// A text that stands for the columns and the rows, in whatever order the rows come.
    pub fn checksum(&self, snapshot: &Snapshot) -> Result<String, Fault> {
        let sql = format!(
            "SELECT count(*) || ' ' || coalesce(sum(hashtextextended(q::text, 0)), 0) FROM {}",
            self.source
        );
        let sum: String =
            snapshot.ask(async { snapshot.client.query_one(&sql, &[]).await?.try_get(0) })?;
        let columns: Vec<_> =
            self.columns.iter().map(|column| (&column.name, column.encoding)).collect();
        Ok(format!("{sum} {columns:?}"))
    }

    /// The SRID that a column of geometries declares, or else that of its first geometry.
    pub fn srid(&self, snapshot: &Snapshot, number: usize) -> Result<Option<u32>, Fault> {
        let SelectedColumn { modifier, schema, .. } = &self.columns[number];
        // PostGIS keeps the SRID in these bits of the modifier.
        let mut srid = (modifier.max(&0) & 0x0fff_ff00) >> 8;
        if srid == 0 {
            let sql = format!(
                "SELECT {schema}.ST_SRID(c{number}) FROM {} WHERE c{number} IS NOT NULL LIMIT 1",
                self.source
            );
            let first = snapshot.ask(snapshot.client.query_opt(&sql, &[]))?;
            srid = first.map_or(Ok(0), |row| row.try_get(0)).map_err(|error| failed(&error))?;
        }
        Ok(u32::try_from(srid).ok().filter(|&srid| srid > 0))
    }

    /// The system of an SRID. Most are EPSG's codes, and the database defines any other.
    pub fn crs(&self, snapshot: &Snapshot, number: usize, srid: u32) -> Result<Crs, Fault> {
        Crs::epsg(srid).or_else(|unknown| {
            let schema = &self.columns[number].schema;
            let sql = format!(
                "SELECT coalesce(nullif(proj4text, ''), srtext)::text FROM {schema}.spatial_ref_sys WHERE srid = {srid}"
            );
            let row = snapshot.ask(snapshot.client.query_opt(&sql, &[]))?;
            Crs::parse(&row.and_then(|row| row.try_get::<_, String>(0).ok()).ok_or(unknown)?)
        })
    }
}

/// The schema and the name of the table that `asked` means. The user's text is only compared, and never run.
fn find_table(snapshot: &Snapshot, asked: Option<&str>) -> Result<(String, String), Fault> {
    let read = |row: &tokio_postgres::Row| Ok((row.try_get(0)?, row.try_get(1)?, row.try_get(2)?));
    let tables: Vec<(String, String, bool)> = snapshot
        .ask(async { snapshot.client.query(TABLES, &[]).await?.iter().map(read).collect() })?;
    let is_called = |(schema, name, is_visible): &(String, String, bool), asked: &str| {
        let schemas = [format!("{schema}."), format!("{}.", quoted(schema))];
        let rests = schemas.iter().filter_map(|schema| asked.strip_prefix(schema));
        rests.chain(is_visible.then_some(asked)).any(|rest| rest == name || rest == quoted(name))
    };
    // As in SQL, a name with capitals can mean one with none.
    let spellings = asked.into_iter().flat_map(|asked| [asked.to_owned(), asked.to_lowercase()]);
    for spelling in spellings {
        if let Some((schema, name, _)) = tables.iter().find(|table| is_called(table, &spelling)) {
            return Ok((schema.clone(), name.clone()));
        }
    }
    let offered = tables.iter().filter(|(_, name, _)| !OF_POSTGIS.contains(&&**name));
    let names: Vec<String> = offered
        .map(
            |(schema, name, is_visible)| {
                if *is_visible { name.clone() } else { format!("{schema}.{name}") }
            },
        )
        .collect();
    let known = if names.is_empty() {
        "The database has no tables".to_owned()
    } else {
        format!("The tables are {}", words::list(names.iter().map(String::as_str)))
    };
    Err(Fault::Told(match asked {
        Some(asked) => {
            format!("--table names `{}`, but there is no such table. {known}", excerpt(asked))
        }
        None => format!("name a table with --table, or give a --query. {known}"),
    }))
}
