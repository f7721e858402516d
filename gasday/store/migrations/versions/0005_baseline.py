"""An extract of the points can be the baseline that the next is compared with."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("import_terms", sa.Column("baseline", sa.Text().with_variant(sa.Text(collation="C"), "postgresql")))
