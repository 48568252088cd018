"""The Bond default tab's bond, on its issuer's credit curve."""

from gui.tabs.bond_form import BondForm


class ValueTab(BondForm):
    topic = "value"
    purpose = "What is the bond worth, and does it pay for its risk?"
    example = "tour"

    def build(self) -> None:
        self.offer_data_tab()
        credit = self.form.group("Credit", ("issuer",))
        credit.add("credit_from")
        credit.add("rating", "Agency rating", "optional")
        credit.add("cds", blank="1Y 50; 5Y 110")
        credit.add(".assessment.risk_premium")
        self.bond_group(face="per 100").add("recovery")
        self.market_group(folded=False)
        self.rate_groups()
