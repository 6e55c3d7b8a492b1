from apps.common.forms import RevisedForm, radios, text


class RaiseForm(RevisedForm):
    field = radios("Which value are you asking about?", "Choose the value that you are asking about.")
    text = text("Your question", "Write your question.", max_length=2000, size="long")


class ReplyForm(RevisedForm):
    text = text("Your reply", None, max_length=2000, size="long")
