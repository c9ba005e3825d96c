//! MAT assignments, DET and DOT. Each is a loop of plain instructions, so it counts against the budget as any other does.

use tactus_bytecode::{Comparison, DoubleFunction, DoubleOperation, Exception, Type};

use super::Lower;
use super::names::Symbol;
use super::values::blank;
use crate::basic::ast::{self, ExprKind, Name};
use crate::builder::{Builds, Local, is, of_double, on_doubles};
use crate::ir::Expr;
use crate::report::Outcome;

/// What is left of a number after a subtraction is 0, if it is no more than this part of it.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// Items in rows of one length. Rows and columns count from 0.
#[derive(Clone, Copy)]
struct Grid(Local, Local);

impl Grid {
    fn place(self, row: impl Into<Expr>, column: impl Into<Expr>) -> Expr {
        row.into() * self.1 + column + 1
    }

    fn at(self, row: impl Into<Expr>, column: impl Into<Expr>) -> Expr {
        self.0.item(self.place(row, column))
    }
}

impl Lower<'_> {
    fn operand(&mut self, expr: &ast::Expr, ty: Type, ranks: std::ops::RangeInclusive<usize>) -> Outcome<Symbol> {
        let array = self.whole_array(expr)?;
        if array.items.shape.ty != ty {
            return Err(self.wrong_type(expr.origin, ty));
        } else if !ranks.contains(&array.rank()) {
            let message = format!("an array with {} is wanted here", super::counted(*ranks.end(), "subscript"));
            return Err(self.report.error(expr.origin, message));
        }
        Ok(array)
    }

    /// Sets each item to what `value` makes of its place.
    fn fill(&mut self, array: &Symbol, value: impl FnOnce(&mut Self, Expr) -> Expr) {
        self.count(array.total(), |this, i| {
            let value = value(this, i + 1);
            this.set_item(array.items, i + 1, value);
        });
    }

    /// Does `body` for each row and column.
    fn cells(&mut self, rows: impl Into<Expr>, columns: Local, body: impl FnOnce(&mut Self, Local, Local)) {
        self.count(rows, |this, row| this.count(columns, |this, column| body(this, row, column)));
    }

    fn identity(&mut self, grid: Grid) {
        self.cells(grid.1, grid.1, |this, row, column| {
            this.set_item(grid.0, grid.place(row, column), 0.0);
            this.when(is(row, Comparison::Eq, column), |this| this.set_item(grid.0, grid.place(row, column), 1.0));
        });
    }

    fn square(&mut self, matrix: &Symbol, otherwise: Exception) -> Grid {
        self.raise_if(is(matrix.len(0), Comparison::Ne, matrix.len(1)), otherwise);
        Grid(matrix.items, self.keep(matrix.len(0)))
    }

    /// The result may be one of its own operands, so it is made elsewhere first.
    fn deliver(&mut self, to: &Symbol, from: Local, lens: Vec<Expr>) {
        self.resize(to, lens);
        self.copy((to.items, 1), (from, 1), to.total());
    }

    pub(super) fn matrix(&mut self, name: &Name, value: &ast::Expr) -> Outcome<()> {
        let to = self.array_called(name)?;
        let (ty, rank) = (name.ty(), to.rank()..=to.rank());
        let is_filling = |word: &Name| matches!(&*word.text, "ZER" | "CON" | "IDN" | "NUL$");
        match &value.kind {
            _ if self.as_array(value).is_some() => {
                let from = self.operand(value, ty, rank)?;
                self.resize(&to, from.lens());
                self.fill(&to, |this, i| this.fitting(from.items.item(i), to.most, Exception::AssignedTextOverflow));
            }
            ExprKind::Name(word, _) if is_filling(word) && word.ty() != ty => {
                return Err(self.wrong_type(word.origin, ty));
            }
            ExprKind::Name(word, highs) if is_filling(word) => {
                self.bound_anew(name, &to, highs)?;
                if &*word.text == "IDN" {
                    self.require_rank(name, &to, 2)?;
                    let grid = self.square(&to, Exception::IdentityShape);
                    self.identity(grid);
                } else {
                    self.fill(&to, |_, _| if &*word.text == "CON" { 1.0.into() } else { blank(ty) });
                }
            }
            _ if ty == Type::Text => {
                return Err(self.report.error(value.origin, "an array of texts, or NUL$, is wanted here"));
            }
            ExprKind::Name(word, of) if matches!(&*word.text, "TRN" | "INV") && of.len() == 1 => {
                let from = self.operand(&of[0], ty, 2..=2)?;
                self.require_rank(name, &to, 2)?;
                let result = if &*word.text == "TRN" { self.transposed(&from) } else { self.inverse(&from) };
                self.deliver(&to, result, vec![from.len(1), from.len(0)]);
            }
            ExprKind::Arithmetic(how @ (DoubleOperation::Add | DoubleOperation::Sub), both) => {
                let (a, b) = (self.operand(&both[0], ty, rank.clone())?, self.operand(&both[1], ty, rank)?);
                self.require_lens(&a, b.lens());
                self.resize(&to, a.lens());
                self.fill(&to, |_, i| on_doubles(*how, a.items.item(i.clone()), b.items.item(i)));
            }
            ExprKind::Arithmetic(DoubleOperation::Mul, both) if self.as_array(&both[0]).is_some() => {
                let (a, b) = (self.operand(&both[0], ty, 1..=2)?, self.operand(&both[1], ty, 1..=2)?);
                if a.rank() + b.rank() == 2 {
                    return Err(self.report.error_with(value.origin, "two vectors have no product", "write DOT(A, B)"));
                }
                self.require_rank(name, &to, a.rank() + b.rank() - 2)?;
                self.product(&to, &a, &b);
            }
            ExprKind::Arithmetic(DoubleOperation::Mul, both) => {
                let factor = self.number(&both[0])?;
                let factor = self.once(factor);
                self.matrix(name, &both[1])?;
                self.fill(&to, |_, i| factor * to.items.item(i));
            }
            _ => {
                let hint = "MAT takes one of B, B + C, B - C, B * C, (K) * B, TRN(B), INV(B), ZER, CON and IDN";
                return Err(self.report.error_with(value.origin, "this is not an operation on arrays", hint));
            }
        }
        Ok(())
    }

    fn transposed(&mut self, from: &Symbol) -> Local {
        let [rows, columns] = [0, 1].map(|dimension| self.keep(from.len(dimension)));
        let result = Grid(self.array(Type::Double, self.room(from)), rows);
        self.cells(rows, columns, |this, row, column| {
            this.set_item(result.0, result.place(column, row), Grid(from.items, columns).at(row, column));
        });
        result.0
    }

    /// A vector is a row on the left, and a column on the right.
    fn product(&mut self, to: &Symbol, a: &Symbol, b: &Symbol) {
        let [rows, columns] =
            [(a, 0), (b, 1)].map(|(it, at)| self.keep(if it.rank() == 2 { it.len(at) } else { 1.into() }));
        let (inner, room) = (self.keep(a.len(a.rank() - 1)), self.room(to));
        self.raise_if(is(inner, Comparison::Ne, b.len(0)), Exception::MatrixSizes);
        let items = Expr::from(rows).converted(Type::Double) * Expr::from(columns).converted(Type::Double);
        self.raise_if(is(items, Comparison::Gt, f64::from(room)), Exception::ArrayRoom);
        let result = Grid(self.array(Type::Double, room), columns);
        self.cells(rows, columns, |this, row, column| {
            let sum = this.keep(0.0);
            this.count(inner, |this, k| {
                this.set(sum, sum + Grid(a.items, inner).at(row, k) * Grid(b.items, columns).at(k, column));
            });
            this.set_item(result.0, result.place(row, column), sum);
        });
        let lens = [(a, rows), (b, columns)].into_iter().filter(|(it, _)| it.rank() == 2).map(|(_, len)| len.into());
        self.deliver(to, result.0, lens.collect());
    }

    /// Reduces a copy of a square matrix to a diagonal one, with the largest pivot in each column, and gives the copy.
    /// `beside` has the same done to it. A swap of two rows changes the sign of one, so the determinant stays.
    fn reduce(&mut self, square: Grid, room: u32, beside: Option<Grid>) -> Grid {
        let (work, size) = (Grid(self.array(Type::Double, room), square.1), square.1);
        let magnitude = |row: Expr, column: Local| of_double(DoubleFunction::Abs, work.at(row, column));
        let grids = || [work].into_iter().chain(beside);
        self.copy((work.0, 1), (square.0, 1), size * size);
        self.count(size, |this, k| {
            let best = this.keep(k);
            this.count(size - k, |this, below| {
                this.when(is(magnitude(k + below, k), Comparison::Gt, magnitude(best.into(), k)), |it| {
                    it.set(best, k + below)
                });
            });
            let swap = |this: &mut Self, column: Local| {
                for grid in grids() {
                    let was = this.keep(grid.at(k, column));
                    this.set_item(grid.0, grid.place(k, column), grid.at(best, column));
                    this.set_item(grid.0, grid.place(best, column), of_double(DoubleFunction::Negate, was));
                }
            };
            this.when(is(best, Comparison::Ne, k), |this| this.count(size, swap));
            let clear = |this: &mut Self, row: Local| {
                let factor = this.keep(work.at(row, k) / work.at(k, k));
                this.count(size, |this, column| {
                    for grid in grids() {
                        let (was, place) = (this.keep(grid.at(row, column)), grid.place(row, column));
                        let left = this.keep(was - factor * grid.at(k, column));
                        let noise = of_double(DoubleFunction::Abs, was) * NOISE;
                        this.when(is(of_double(DoubleFunction::Abs, left), Comparison::Le, noise), |this| {
                            this.set(left, 0.0)
                        });
                        this.set_item(grid.0, place, left);
                    }
                });
                this.set_item(work.0, work.place(row, k), 0.0);
            };
            this.when(is(work.at(k, k), Comparison::Ne, 0.0), |this| {
                this.count(size, |this, row| this.when(is(row, Comparison::Ne, k), |this| clear(this, row)));
            });
        });
        work
    }

    fn inverse(&mut self, matrix: &Symbol) -> Local {
        let (square, room) = (self.square(matrix, Exception::InverseShape), self.room(matrix));
        let result = Grid(self.array(Type::Double, room), square.1);
        self.identity(result);
        let diagonal = self.reduce(square, room, Some(result));
        self.cells(square.1, square.1, |this, row, column| {
            this.raise_if(is(diagonal.at(row, row), Comparison::Eq, 0.0), Exception::Singular);
            this.set_item(result.0, result.place(row, column), result.at(row, column) / diagonal.at(row, row));
        });
        result.0
    }

    pub(super) fn determinant(&mut self, matrix: &ast::Expr) -> Outcome<Expr> {
        let matrix = self.operand(matrix, Type::Double, 2..=2)?;
        let square = self.square(&matrix, Exception::DeterminantShape);
        let (diagonal, product) = (self.reduce(square, self.room(&matrix), None), self.keep(1.0));
        self.count(square.1, |this, k| this.set(product, product * diagonal.at(k, k)));
        Ok(product.into())
    }

    pub(super) fn dot_product(&mut self, a: &ast::Expr, b: &ast::Expr) -> Outcome<Expr> {
        let (a, b) = (self.operand(a, Type::Double, 1..=1)?, self.operand(b, Type::Double, 1..=1)?);
        self.require_lens(&a, b.lens());
        let sum = self.keep(0.0);
        self.count(a.len(0), |this, k| this.set(sum, sum + a.items.item(k + 1) * b.items.item(k + 1)));
        Ok(sum.into())
    }
}
